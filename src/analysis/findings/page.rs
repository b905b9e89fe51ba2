//! Findings as one HTML file, which needs nothing else.

use std::io::Read;
use std::path::Path;

use base64::prelude::{BASE64_STANDARD, Engine};
use flate2::Compression;
use flate2::write::GzEncoder;
use minijinja::value::Serde;
use minijinja::{AutoEscape, Value, context};
use sha2::{Digest, Sha256};

use super::{Block, Findings, Table, format};
use crate::base::diagnostic::{FileContext, Result, error};
use crate::base::templates;
use crate::base::whole_file;

const SCRIPT: &str = include_str!("web/lists.js");
/// Tells our pages from other files.
const GENERATOR: &str = r#"<meta name="generator" content="sabot"#;
const ROWS_OF_A_LIST: usize = 20;
/// What all the lists of a page may take, which keeps it small enough to send by mail.
const BYTES_FOR_LISTS: usize = 4_000_000;

impl Findings {
    /// Writes the page. A file that is there already is replaced only if it is such a page, or if
    /// `overwrite` says so.
    pub fn write_page(&self, path: impl AsRef<Path>, overwrite: bool) -> Result<()> {
        let (path, mut start) = (path.as_ref(), Vec::new());
        if path.is_file() && !overwrite {
            let file = std::fs::File::open(path).cannot("read", path)?;
            file.take(512).read_to_end(&mut start).cannot("read", path)?;
        }
        if !start.is_empty() && !String::from_utf8_lossy(&start).contains(GENERATOR) {
            return Err(error!("{} already exists, and is not a page of sabot's", path.display())
                .help("choose another file, or add `--force` to overwrite"));
        }
        std::fs::create_dir_all(path.parent().unwrap_or(Path::new(""))).cannot("create", path)?;
        whole_file::write(path, self.page()).cannot("write", path)
    }

    fn page(&self) -> String {
        let mut environment = templates::environment();
        environment.set_auto_escape_callback(|_| AutoEscape::Html);
        environment.add_template("plot", include_str!("web/plot.html.j2")).expect("it is tested");
        let blocks = self.sections.iter().flat_map(|section| &section.blocks);
        let listed = |block: &Block| match block {
            Block::Table(table) if table.list.is_some() => table.rows.len(),
            _ => 0,
        };
        let rows_listed: usize = blocks.map(listed).sum();
        let block = |block: &Block| match block {
            Block::Text(text) => context! { kind => "text", text => text.as_str() },
            Block::Code(text) => context! { kind => "code", text => text.as_str() },
            Block::Figures(figures) => context! { kind => "figures", figures => Serde(figures) },
            Block::Plot(plot) => context! { kind => "plot", plot => Serde(plot.drawing()) },
            Block::Table(rows) => table(rows, BYTES_FOR_LISTS / rows_listed.max(1) * listed(block)),
        };
        let sections = self.sections.iter().map(|section| {
            let blocks: Vec<_> = section.blocks.iter().map(block).collect();
            context! { heading => section.heading.as_str(), is_part => section.is_part, blocks }
        });
        let warning = |warning: &crate::Diagnostic| {
            context! { message => warning.message(), help => warning.advice().unwrap_or_default() }
        };
        let context = context! {
            title => self.title.as_str(),
            version => env!("CARGO_PKG_VERSION"),
            sections => sections.collect::<Vec<_>>(),
            assumptions => Serde(&self.assumptions),
            warnings => self.warnings.iter().map(warning).collect::<Vec<_>>(),
            style => Value::from_safe_string(include_str!("web/page.css").to_owned()),
            script => Value::from_safe_string(SCRIPT.to_owned()),
            script_hash => BASE64_STANDARD.encode(Sha256::digest(SCRIPT)),
        };
        let page = environment.render_str(include_str!("web/page.html.j2"), context);
        page.unwrap_or_else(|bug| panic!("the template is tested: {bug:#}"))
    }
}

fn table(table: &Table, room: usize) -> Value {
    let shown = if table.list.is_some() { ROWS_OF_A_LIST } else { usize::MAX };
    let (mut kept, mut data) = (table.rows.len(), String::new());
    while table.list.is_some() {
        data = packed(&table.rows[..kept], table.header.len());
        if data.len() <= room.max(10_000) || kept <= shown {
            break;
        }
        kept = (kept as f64 * 0.95 * room as f64 / data.len() as f64).max(shown as f64) as usize;
    }
    context! {
        kind => "table",
        header => Serde(&table.header),
        rows => Serde(&table.rows[..shown.min(kept)]),
        names => table.names,
        bars => table.bars.map_or(-1, |column| column as i64),
        list => table.list,
        all => format::count(table.rows.len() as u64),
        left_out => table.rows.len() - kept,
        data => Value::from_safe_string(data),
    }
}

/// A column at a time, which compresses best. Base 64 has no letter that means anything in HTML.
fn packed(rows: &[Vec<String>], width: usize) -> String {
    let column = |column: usize| rows.iter().map(|row| row[column].as_str()).collect();
    let columns: Vec<Vec<&str>> = (0..width).map(column).collect();
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    let json = serde_json::to_vec(&columns).expect("it is all text");
    let zipped = std::io::Write::write_all(&mut encoder, &json).and_then(|()| encoder.finish());
    BASE64_STANDARD.encode(zipped.expect("memory takes any write"))
}
