//! Why an export fails.

use std::io;

use super::format::{Format, Subject};

/// Why an export failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ExportError {
    /// The format cannot show the subject.
    #[error("{0} has no {1} view; it has {views}", views = .0.subjects().iter().map(Subject::to_string).collect::<Vec<_>>().join(", "))]
    Unsupported(Format, Subject),
    /// There is more than the format's consumers can take. Nothing has been written.
    #[error("not exported: it would have more than the limit of {0}")]
    TooLarge(&'static str),
    /// The graph has been written, but only as far as this many states.
    #[error("the graph is incomplete: it stops at the limit of {0} states")]
    Incomplete(usize),
    /// The file is a system or a recording.
    #[error("not exported: that would overwrite a system or a recording")]
    WouldOverwrite,
    /// The output could not be written.
    #[error(transparent)]
    Write(#[from] io::Error),
}

/// For the formats that spend a paragraph or a frame on every step.
pub(super) fn check_length(steps: usize) -> Result<(), ExportError> {
    if steps > 10_000 {
        return Err(ExportError::TooLarge("10,000 steps; end it sooner with --step"));
    }
    Ok(())
}
