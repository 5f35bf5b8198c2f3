//! The Contracts pane: each ambient's contract and live figures.

use ratatui::layout::{Margin, Rect};
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

use super::paint::{row_of, scrolled, wrapped};
use super::{Painter, Target};
use crate::semantics::{Ambient, Class, Id};
use crate::text::{listed, padded};
use crate::timeline::Why;
use crate::tui::app::Pane;
use crate::tui::look::{BAD, FAINT, FROZEN, GOOD, PLAIN, SELECTED, STRONG};
use crate::{Contract, Figure, Origin, Role};

/// In a system with more contracts than this, those of inactive ambients are not listed.
const ALL_LISTED: usize = 48;
const CONTRACT_HEADING: &str = "⟨cap,bnd,tkn⟩";

struct Row<'a> {
    ambient: Option<&'a Ambient>,
    contract: &'a Contract,
    name: String,
    bounds: String,
    hosted: String,
    remaining: String,
}

impl<'a> Row<'a> {
    fn new(ambient: Option<&'a Ambient>, contract: &'a Contract, name: String) -> Self {
        let Contract { cap, bnd, tkn, origin, role, .. } = *contract;
        let bounds =
            format!("⟨{cap},{bnd},{tkn}⟩{}", if origin == Origin::Declared { "*" } else { "" });
        let (hosted, remaining) = match ambient.map(Ambient::live) {
            Some(live) => {
                let flag = |breached| if breached { "!" } else { "" };
                let remaining = live.remaining(contract);
                (
                    format!("{}/{bnd}{}", live.hosted, flag(live.overfills(contract))),
                    format!("{remaining}/{cap}{}", flag(remaining.exceeds(cap))),
                )
            }
            None => (
                String::new(),
                if role == Role::Assumption { "assumed" } else { "inactive" }.into(),
            ),
        };
        Self { ambient, contract, name, bounds, hosted, remaining }
    }
}

/// The widths of the columns; the gauge gets what is left.
struct Columns {
    name: usize,
    bounds: usize,
    hosted: usize,
    gauge: usize,
}

impl Columns {
    /// None if a row needs two lines.
    fn fit(rows: &[Row], width: usize) -> Option<Self> {
        let widest = |cell: fn(&Row) -> usize| rows.iter().map(cell).max().unwrap_or(0);
        let (bounds, hosted) =
            (widest(|row| row.bounds.width()).max(8), widest(|row| row.hosted.width()).max(6));
        // As wide as the figure can become, so that the gauge keeps its size.
        let figure = widest(|row| {
            (2 * row.contract.cap.to_string().len() + 1)
                .max(row.ambient.map_or(0, |_| row.remaining.width()))
        });
        let spare = width.checked_sub(bounds + hosted + figure + 4)?;
        let name =
            widest(|row| row.name.width() + 1).max(7).min(spare.checked_sub(3)?.max(spare / 2));
        (name >= 7.min(widest(|row| row.name.width()))).then(|| Self {
            name,
            bounds,
            hosted,
            gauge: (spare - name).min(16),
        })
    }
}

fn gauge(row: &Row, width: usize) -> Span<'static> {
    let remaining = row.ambient.map(|ambient| ambient.live().remaining(row.contract));
    let (filled, style) = match (remaining, row.contract.cap) {
        (None, _) => return Span::raw(""),
        (Some(remaining), cap) if remaining.exceeds(cap) => (width, BAD),
        (Some(Figure::Exact(remaining @ 1..)), Figure::Exact(cap)) => {
            ((u128::from(remaining) * width as u128).div_ceil(cap.into()) as usize, GOOD)
        }
        _ => (0, FAINT),
    };
    Span::styled(format!("{}{} ", "█".repeat(filled), "░".repeat(width - filled)), style)
}

impl<'a> Painter<'a> {
    pub(super) fn contracts(&mut self, area: Rect, shown: &[(&'a Ambient, usize)]) {
        let inside = self.pane(area, Pane::Contracts, "Contracts");
        let body = inside.inner(Margin::new(u16::from(inside.width > 44), 0));
        let rows = self.rows(shown);
        let declared = rows.iter().any(|row| row.contract.origin == Origin::Declared);
        self.legend(area, if declared { "* declared, the rest inferred" } else { "all inferred" });
        let columns = Columns::fit(&rows, body.width.into());
        let lines_each = if columns.is_some() { 1 } else { 2 };
        let details = self.details(body.width);
        let wanted = usize::from(body.height)
            .saturating_sub(2 + lines_each * rows.len())
            .max(usize::from(body.height) / 3);
        let table =
            Rect { y: body.y + 1, height: body.height.saturating_sub(1 + wanted as u16), ..body };
        let fitting = table.height / lines_each as u16;
        let watched = rows.iter().position(|row| {
            row.ambient.is_some_and(|ambient| ambient.id == self.app.camera.ambient)
        });
        let top = scrolled(
            self.canvas.contracts_top,
            watched.map(|row| row..row + 1),
            rows.len(),
            fitting,
        );
        self.canvas.contracts_top = top;
        self.more(
            Rect { y: table.y, height: table.height, ..inside },
            top > 0,
            top + usize::from(fitting) < rows.len(),
        );
        self.put(body, 0, Span::styled(heading(columns.as_ref()), FAINT));
        for (index, row) in rows.iter().skip(top).take(fitting.into()).enumerate() {
            for (offset, line) in
                self.cells(row, columns.as_ref(), body.width).into_iter().enumerate()
            {
                let line_area = row_of(table, index * lines_each + offset);
                self.put(line_area, 0, line);
                row.ambient
                    .into_iter()
                    .for_each(|ambient| self.target(line_area, Target::Item(ambient.id.into())));
            }
        }
        for (row, line) in details.into_iter().enumerate() {
            self.put(body, 1 + usize::from(table.height) + row, line);
        }
    }

    fn rows(&self, shown: &[(&'a Ambient, usize)]) -> Vec<Row<'a>> {
        let (system, state) = (self.app.system(), self.app.state());
        let (program, typing) = (system.program(), system.typing());
        let active = shown.iter().map(|&(ambient, depth)| {
            Row::new(
                Some(ambient),
                typing.contract(ambient.name.symbol),
                format!("{}{}", " ".repeat(depth.min(4)), program.label(ambient.name)),
            )
        });
        let few = typing.contracted().nth(ALL_LISTED).is_none()
            && state.host().index().sums.ambients as usize <= ALL_LISTED;
        let is_active =
            |symbol| state.ids_from(Id::HOST).any(|id| program.symbol(id.site) == symbol);
        let inactive = typing.contracted().take_while(|_| few).filter(|&symbol| !is_active(symbol));
        active
            .chain(inactive.map(|symbol| {
                Row::new(None, typing.contract(symbol), program.label(symbol).into_owned())
            }))
            .collect()
    }

    fn cells(&self, row: &Row, columns: Option<&Columns>, width: u16) -> Vec<Line<'static>> {
        let flagged = |text: &str| if text.ends_with('!') { BAD } else { PLAIN };
        let name_style = match row.ambient {
            Some(ambient)
                if self.app.selection.is_some_and(|selection| selection.ambient == ambient.id) =>
            {
                SELECTED
            }
            Some(ambient) if ambient.live().breaches(row.contract) => BAD,
            Some(ambient) if ambient.mark == crate::term::Mark::Frozen => FROZEN,
            _ => PLAIN,
        };
        let remaining = Span::styled(row.remaining.clone(), flagged(&row.remaining));
        let lines = match columns {
            Some(columns) => vec![Line::from_iter([
                Span::styled(padded(&row.name, columns.name), name_style),
                format!(" {} ", padded(&row.bounds, columns.bounds)).into(),
                Span::styled(padded(&row.hosted, columns.hosted + 1), flagged(&row.hosted)),
                gauge(row, columns.gauge),
                remaining,
            ])],
            None => {
                let name = row
                    .name
                    .width()
                    .min(usize::from(width).saturating_sub(row.bounds.width() + 1).max(8));
                let hosted = Span::styled(format!("  {} ", row.hosted), flagged(&row.hosted));
                let room = usize::from(width)
                    .saturating_sub(hosted.width() + remaining.width() + 1)
                    .min(6);
                let first = Line::from_iter([
                    Span::styled(padded(&row.name, name), name_style),
                    format!(" {}", row.bounds).into(),
                ]);
                vec![first, Line::from_iter([hosted, gauge(row, room), remaining])]
            }
        };
        lines
            .into_iter()
            .map(|line| line.style(if row.ambient.is_some() { PLAIN } else { FAINT }))
            .collect()
    }

    /// About the selected thread or ambient; with no selection, a breach or where the action is.
    fn details(&self, width: u16) -> Vec<Line<'static>> {
        let (app, state, why) = (self.app, self.app.state(), Why(self.app.state()));
        let action = app
            .last_step()
            .map(|step| if step.at == Id::HOST { step.subject() } else { step.at })
            .filter(|&id| id != Id::HOST);
        let about = app
            .selection
            .map(|selection| selection.ambient)
            .or(why.breaches().next().map(|ambient| ambient.id))
            .or(action);
        let Some(level) =
            about.and_then(|id| state.ambient(id)).or(state.ambient(app.camera.ambient))
        else {
            return vec![];
        };
        let name = app.system().name_of(level.id);
        let (contract, live) = (app.system().typing().contract(level.name.symbol), level.live());
        let mut paragraphs: Vec<(String, Style)> = Vec::new();
        if let Some(thread) =
            app.selection.and_then(|selection| level.threads().get(selection.thread?))
        {
            paragraphs.push((why.thread(level, thread), STRONG));
        } else if level.id == Id::HOST {
            let typing = app.system().typing();
            paragraphs.push((
                format!("budget: req {} × subs {} = {}", typing.req, typing.subs, typing.budget),
                PLAIN,
            ));
        } else if live.breaches(contract) {
            paragraphs.push((
                format!("{name} is in breach: {} (w: why)", why.failing_sums(level).join("; ")),
                BAD,
            ));
        } else {
            let sum = format!(
                "{name}: req {} × bnd {} − prov {} = {}",
                live.req,
                contract.bnd,
                live.prov,
                live.remaining(contract)
            );
            paragraphs.push((sum, PLAIN));
        }
        let served = level.index().count(Class::Served);
        let names = level.index().ids(Class::Served).map(|id| app.system().name_of(id));
        paragraphs.extend((served > 0).then(|| {
            (format!("frozen in round {}: {}", level.round, listed(names, served)), FAINT)
        }));
        paragraphs.extend(
            why.still_to_serve(level).map(|rest| (format!("still to serve: {rest}"), FAINT)),
        );
        let lines = paragraphs.into_iter().flat_map(|(text, style)| {
            wrapped(&text, width).into_iter().map(move |line| Line::styled(line, style))
        });
        lines.collect()
    }
}

fn heading(columns: Option<&Columns>) -> String {
    let Some(columns) = columns else { return format!("{CONTRACT_HEADING}, hosted, remaining") };
    let first = columns.name + 1 + columns.bounds;
    let label = first.saturating_sub(CONTRACT_HEADING.width()).min(columns.name + 1);
    let start =
        format!("{}{CONTRACT_HEADING}", padded(if label >= 8 { "ambient" } else { "" }, label));
    format!("{} {} remaining", padded(&start, first), padded("hosted", columns.hosted))
}
