//! Compiler directives: `include`, `define` and `ifdef`.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::lexer::{self, Lexeme};
use crate::base::diagnostic::{Diagnostic, Result, error};
use crate::base::input::{Source, Sources, Span};
use crate::design::netlist::modules::{Literal, Name, Names};

const MAX_NESTING: usize = 64;
/// Macros and includes may come to this much text, and to so many times that of the files besides.
const FREE_EXPANSION_BYTES: usize = 16 << 20;
const MAX_EXPANSION_RATIO: usize = 16;

/// Directives that change nothing in a netlist's function, by whether arguments follow.
const IGNORED_LINES: [&str; 4] = ["timescale", "line", "pragma", "begin_keywords"];
const IGNORED_WORDS: [&str; 14] = [
    "celldefine",
    "endcelldefine",
    "resetall",
    "end_keywords",
    "nounconnected_drive",
    "suppress_faults",
    "nosuppress_faults",
    "enable_portfaults",
    "disable_portfaults",
    "delay_mode_path",
    "delay_mode_unit",
    "delay_mode_zero",
    "delay_mode_distributed",
    "endprotect",
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Token {
    /// A keyword or a plain name.
    Word(Name),
    Escaped(Name),
    Number(Name),
    Text(Name),
    Mark(&'static str),
    Stray(char),
    End,
}

/// Text still to be read: the rest of a file, or a macro's body.
#[derive(Clone)]
struct Stretch {
    source: Arc<Source>,
    file: u32,
    position: usize,
    end: usize,
}

struct Conditional {
    opened: Span,
    active: bool,
    /// Whether no later branch may be active.
    decided: bool,
}

pub(super) struct Preprocessor {
    pub sources: Sources,
    pub names: Names,
    /// The value of an `init` attribute just before the last token.
    pub initial_value: Option<Literal>,
    /// Whether a limit on expansion has been passed. Trying Yosys is then of no use.
    pub is_past_limit: bool,
    /// The open files and macros. The last is being read.
    stretches: Vec<Stretch>,
    files: usize,
    macros: HashMap<String, Stretch>,
    /// By the number of the file that asked, and the name that it gave.
    included: HashMap<(u32, String), Stretch>,
    conditionals: Vec<Conditional>,
    /// How many more bytes macros and includes may come to.
    allowance: usize,
    end: Span,
}

impl Stretch {
    fn whole(source: Arc<Source>, sources: &mut Sources) -> Self {
        Self { file: sources.add(source.clone()), position: 0, end: source.text.len(), source }
    }

    fn rest(&self) -> &str {
        &self.source.text[self.position..self.end]
    }

    fn span(&self) -> Span {
        Span { file: self.file, offset: self.position as u32 }
    }

    /// Takes the rest of the line, and any lines that a backslash joins to it.
    fn take_line(&mut self) -> Self {
        let rest = self.rest();
        let mut line_ends = rest.match_indices('\n').map(|(at, _)| at);
        let length = line_ends.find(|&at| !rest[..at].ends_with('\\')).unwrap_or(rest.len());
        let line = Self { end: self.position + length, ..self.clone() };
        self.position = line.end;
        line
    }

    fn take_word(&mut self) -> Option<String> {
        let (rest, word) = lexer::word(lexer::skip_blanks(self.rest())).ok()?;
        let word = word.to_owned();
        self.position = self.end - rest.len();
        Some(word)
    }
}

impl Preprocessor {
    pub fn new(files: Vec<Arc<Source>>, mut sources: Sources, names: Names) -> Self {
        let mut stretches: Vec<_> =
            files.into_iter().map(|file| Stretch::whole(file, &mut sources)).collect();
        stretches.reverse();
        let bytes: usize = stretches.iter().map(|file| file.end).sum();
        Self {
            sources,
            names,
            initial_value: None,
            is_past_limit: false,
            files: stretches.len(),
            stretches,
            macros: HashMap::new(),
            included: HashMap::new(),
            conditionals: Vec::new(),
            allowance: FREE_EXPANSION_BYTES + MAX_EXPANSION_RATIO * bytes,
            end: Span::default(),
        }
    }

    pub fn next_token(&mut self) -> Result<(Token, Span)> {
        while let Some(stretch) = self.stretches.last_mut() {
            let unread = &stretch.source.text[stretch.position..stretch.end];
            let text = lexer::skip_blanks(unread);
            self.initial_value = lexer::initial_value(&unread[..unread.len() - text.len()]);
            stretch.position = stretch.end - text.len();
            let span = stretch.span();
            let active = self.conditionals.last().is_none_or(|innermost| innermost.active);
            let Some(first) = text.chars().next() else {
                self.end = span;
                self.stretches.pop();
                continue;
            };
            let (rest, lexeme) = match lexer::lexeme(text) {
                Some(found) => found,
                None if text.starts_with("/*") && active => {
                    let error = error!("this comment never ends").help("close it with `*/`");
                    return Err(self.at(error, span));
                }
                // The parser decides whether a stray character matters where it stands.
                None => (&text[first.len_utf8()..], Lexeme::Mark("")),
            };
            stretch.position = stretch.end - rest.len();
            let mut intern = |text| self.names.intern(text);
            let token = match lexeme {
                Lexeme::Directive(name) => {
                    let name = name.to_owned();
                    self.directive(&name, span, active).map_err(|error| self.at(error, span))?;
                    continue;
                }
                _ if !active => continue,
                Lexeme::Word(text) => Token::Word(intern(text)),
                Lexeme::Escaped(text) => Token::Escaped(intern(text)),
                Lexeme::Number(text) => Token::Number(intern(text)),
                Lexeme::Text(text) => Token::Text(intern(text)),
                Lexeme::Mark("") => Token::Stray(first),
                Lexeme::Mark(mark) => Token::Mark(mark),
            };
            return Ok((token, span));
        }
        match self.conditionals.last() {
            Some(open) => Err(self
                .at(error!("this conditional never ends"), open.opened)
                .help("close it with `endif")),
            None => Ok((Token::End, self.end)),
        }
    }

    fn directive(&mut self, name: &str, span: Span, active: bool) -> Result<()> {
        let unopened = || error!("`{name} has no `ifdef before it").help("remove it, or add one");
        match name {
            "ifdef" | "ifndef" => {
                let argument = self.macro_name(name)?;
                let holds = self.macros.contains_key(&argument) == (name == "ifdef");
                let (active, decided) = (active && holds, !active || holds);
                self.conditionals.push(Conditional { opened: span, active, decided });
            }
            "elsif" | "else" => {
                let argument = (name == "elsif").then(|| self.macro_name(name)).transpose()?;
                let holds = argument.is_none_or(|argument| self.macros.contains_key(&argument));
                let conditional = self.conditionals.last_mut().ok_or_else(unopened)?;
                conditional.active = holds && !conditional.decided;
                conditional.decided |= holds;
            }
            "endif" => _ = self.conditionals.pop().ok_or_else(unopened)?,
            _ if !active || IGNORED_WORDS.contains(&name) => {}
            _ if IGNORED_LINES.contains(&name) => _ = self.current().take_line(),
            "default_nettype" => {
                let kind = self.current().take_line().take_word().unwrap_or_default();
                if ["tri1", "trireg", "wand", "wor", "triand", "trior"].contains(&kind.as_str()) {
                    return Err(error!("undeclared nets cannot be of the type `{kind}`")
                        .help("remove this directive, and declare those nets"));
                }
            }
            "define" => {
                let defined = self.macro_name(name)?;
                let body = self.current().take_line();
                self.macros.insert(defined, body);
            }
            "undef" => {
                let defined = self.macro_name(name)?;
                self.macros.remove(&defined);
            }
            "include" => self.include()?,
            _ => {
                let body = self.macros.get(name).cloned().ok_or_else(|| {
                    error!("unknown directive or macro `{name}").help("`define it before this line")
                })?;
                if body.rest().starts_with('(') {
                    return Err(error!("the macro `{name} takes arguments").wanting_synthesis());
                }
                self.enter(body)?;
            }
        }
        Ok(())
    }

    fn include(&mut self) -> Result<()> {
        let stretch = self.current();
        let Some((rest, Lexeme::Text(name))) = lexer::lexeme(stretch.rest().trim_start()) else {
            return Err(error!("`include names no file").help("write `include \"file.v\""));
        };
        let request = (stretch.file, name.to_owned());
        stretch.position = stretch.end - rest.len();
        if !self.included.contains_key(&request) {
            let file = self.open(&self.find(request.0, &request.1)?)?;
            self.included.insert(request.clone(), file);
        }
        self.enter(self.included[&request].clone())
    }

    fn find(&self, includer: u32, name: &str) -> Result<PathBuf> {
        let others = self.sources.iter().map(|source| source.folder());
        let folders =
            [self.sources.get(includer).folder(), Path::new("")].into_iter().chain(others);
        // A results folder keeps its copies gzipped.
        let places = |folder: &Path| [folder.join(name), folder.join(format!("{name}.gz"))];
        folders.flat_map(places).find(|place| place.is_file()).ok_or_else(|| {
            error!("cannot find the included file `{name}`").help(
                "put it beside the file that includes it, or name it among the design's files",
            )
        })
    }

    /// A file is read once, however often it is included.
    fn open(&mut self, path: &Path) -> Result<Stretch> {
        if let Some(known) = self.included.values().find(|known| known.source.path == path) {
            return Ok(known.clone());
        }
        let source = Arc::new(Source { is_included: true, ..Source::read(path)? });
        self.allowance += MAX_EXPANSION_RATIO * source.text.len();
        Ok(Stretch::whole(source, &mut self.sources))
    }

    fn enter(&mut self, stretch: Stretch) -> Result<()> {
        let is_too_deep = self.stretches.len() > self.files + MAX_NESTING;
        if is_too_deep || stretch.rest().len() > self.allowance {
            self.is_past_limit = true;
            return Err(error!("includes or macros expand without end")
                .help("look for a file that includes itself, or a macro that uses itself"));
        }
        self.allowance -= stretch.rest().len();
        self.stretches.push(stretch);
        Ok(())
    }

    fn macro_name(&mut self, directive: &str) -> Result<String> {
        let name = self.current().take_word();
        name.ok_or_else(|| error!("`{directive} names no macro").help("put a name after it"))
    }

    fn current(&mut self) -> &mut Stretch {
        self.stretches.last_mut().expect("a directive was just read from it")
    }

    fn at(&self, diagnostic: Diagnostic, span: Span) -> Diagnostic {
        diagnostic.at(self.sources.locate(span))
    }
}
