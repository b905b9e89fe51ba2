//! What can be told of any Verilog from its lexemes alone, before Yosys reads it.

use std::ops::Range;

use super::lexer::{self, Lexeme};
use crate::base::input::Source;
use crate::design::netlist::yosys_json::WORD_BOUNDS;

pub(in crate::design::netlist) struct Outline {
    /// The text for Yosys, with every line where it was. Testbenches and truth tables are blanked,
    /// since it cannot parse them, and memories are marked with the ranges that it would lose.
    pub synthesisable: String,
    pub has_package: bool,
}

type Placed<'a> = (Lexeme<'a>, Range<usize>);

impl Outline {
    /// `replacement` gives what a string is to be instead, if it names a file that has a copy.
    pub fn of(source: &Source, replacement: impl Fn(&str) -> Option<String>) -> Self {
        let (mut lexemes, mut text) = (Vec::new(), lexer::skip_blanks(&source.text));
        while let Some(first) = text.chars().next() {
            let (rest, lexeme) =
                lexer::lexeme(text).unwrap_or((&text[first.len_utf8()..], Lexeme::Mark("")));
            lexemes.push((lexeme, source.offset_of(text)..source.offset_of(rest)));
            text = lexer::skip_blanks(rest);
        }
        let (mut edits, mut has_package) = (Vec::<(Range<usize>, String)>::new(), false);
        // Where the part to blank starts.
        let mut unwanted = None;
        for (index, (lexeme, place)) in lexemes.iter().enumerate() {
            let is_mark = |ahead: usize, mark| {
                lexemes.get(index + ahead).is_some_and(|next| next.0 == Lexeme::Mark(mark))
            };
            let has_no_ports = is_mark(2, ";") || is_mark(2, "(") && is_mark(3, ")");
            let starts_an_item = || match index.checked_sub(1).map(|before| lexemes[before].0) {
                Some(Lexeme::Word(word)) => ![
                    "input",
                    "output",
                    "inout",
                    "typedef",
                    "parameter",
                    "localparam",
                    "var",
                    "const",
                    "static",
                    "automatic",
                    "function",
                    "wire",
                ]
                .contains(&word),
                before => !matches!(before, Some(Lexeme::Mark("(" | "," | "{"))),
            };
            match *lexeme {
                Lexeme::Word("module") if has_no_ports => unwanted = Some(place.start),
                Lexeme::Word("primitive") => unwanted = Some(place.start),
                Lexeme::Word("endmodule" | "endprimitive") => {
                    let Some(start) = unwanted.take() else { continue };
                    let blank = |byte| if byte == b'\n' { '\n' } else { ' ' };
                    edits.retain(|(own, _)| own.start < start);
                    edits.push((
                        start..place.end,
                        source.text[start..place.end].bytes().map(blank).collect(),
                    ));
                }
                Lexeme::Word("package") => has_package = true,
                Lexeme::Word("reg" | "logic" | "bit") if starts_an_item() => {
                    let mark = word_bounds(&lexemes[index + 1..], source);
                    edits.extend(mark.map(|mark| (place.start..place.start, mark)));
                }
                Lexeme::Text(name) => {
                    edits.extend(
                        replacement(name).map(|copy| (place.start + 1..place.end - 1, copy)),
                    );
                }
                _ => {}
            }
        }
        let (mut synthesisable, mut copied) = (String::new(), 0);
        for (place, text) in edits {
            synthesisable.extend([&source.text[copied..place.start], &text]);
            copied = place.end;
        }
        Self { synthesisable: synthesisable + &source.text[copied..], has_package }
    }
}

/// If `declaration` is as in `[4:3] m [0:7];`, an attribute with the bounds of its words. Those that
/// end in `:0]` need none.
fn word_bounds(declaration: &[Placed], source: &Source) -> Option<String> {
    let signs =
        declaration.iter().take_while(|own| matches!(own.0, Lexeme::Word("signed" | "unsigned")));
    let [(Lexeme::Mark("["), _), rest @ ..] = &declaration[signs.count()..] else { return None };
    let rest = &rest[..rest.iter().position(|own| matches!(own.0, Lexeme::Mark(";")))?];
    let (mut depth, mut conditions, mut colon) = (0, 0, None);
    let end = rest.iter().enumerate().position(|(index, own)| {
        match own.0 {
            Lexeme::Mark("[" | "(" | "{") => depth += 1,
            Lexeme::Mark("]" | ")" | "}") => depth -= 1,
            Lexeme::Mark("?") if depth == 0 => conditions += 1,
            Lexeme::Mark(":") if depth == 0 && conditions > 0 => conditions -= 1,
            Lexeme::Mark(":") if depth == 0 => colon = Some(index),
            _ => {}
        }
        depth < 0
    })?;
    let (bounds, names) = ([&rest[..colon?], &rest[colon? + 1..end]], &rest[end..]);
    let declares_array = |three: &[Placed]| {
        matches!(
            [three[0].0, three[1].0, three[2].0],
            [Lexeme::Mark("]" | ","), Lexeme::Word(_) | Lexeme::Escaped(_), Lexeme::Mark("[")]
        )
    };
    let has_more_dimensions = names.get(1)?.0 == Lexeme::Mark("[");
    if matches!(bounds[1], [(Lexeme::Number("0"), _)])
        || has_more_dimensions
        || !names.windows(3).any(declares_array)
    {
        return None;
    }
    let [left, right] = bounds.map(|bound| {
        // Only what was apart stays apart, since this lexer splits some of SystemVerilog's marks.
        let spaced = |(index, own): (usize, &Placed)| {
            let is_joined = bound.get(index + 1).is_some_and(|next| next.1.start == own.1.end);
            format!("{}{}", &source.text[own.1.clone()], if is_joined { "" } else { " " })
        };
        bound.iter().enumerate().map(spaced).collect::<String>()
    });
    Some(format!("(* {} = ({left}) + 0, {} = ({right}) + 0 *) ", WORD_BOUNDS[0], WORD_BOUNDS[1]))
}
