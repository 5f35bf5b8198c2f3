//! What the SVG exports share.

/// Attributes for text that sits on a grid of 9 by 19.
pub(super) const MONOSPACE: &str =
    r#"font-family="'DejaVu Sans Mono', Menlo, Consolas, monospace" font-size="15""#;

/// Colours for white paper.
pub(super) const INK: &str = "#1f2328";
pub(super) const GREY: &str = "#6e7781";
pub(super) const RED: &str = "#cf222e";
pub(super) const GREEN: &str = "#1a7f37";
pub(super) const AMBER: &str = "#c77c02";
pub(super) const TEAL: &str = "#1b7c83";
pub(super) const VIOLET: &str = "#8250df";

/// Text for an XML element or attribute.
pub(super) fn xml(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
