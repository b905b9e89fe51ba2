//! What can be told of any Verilog from its lexemes alone, before Yosys reads it.

use super::lexer::{self, Lexeme};
use crate::base::input::Source;

pub(in crate::design::netlist) struct Outline {
    /// The text with its testbenches and truth tables blanked, since Yosys cannot parse them.
    pub synthesisable: String,
    pub has_package: bool,
    /// Where the first constant with an `x` in it is, outside any `casex`.
    pub first_x: Option<usize>,
}

impl Outline {
    pub fn of(source: &Source) -> Self {
        let (mut lexemes, mut text) = (Vec::new(), lexer::skip_blanks(&source.text));
        while let Some(first) = text.chars().next() {
            let (rest, lexeme) =
                lexer::lexeme(text).unwrap_or((&text[first.len_utf8()..], Lexeme::Mark("")));
            lexemes.push((lexeme, source.offset_of(text)..source.offset_of(rest)));
            text = lexer::skip_blanks(rest);
        }
        let mut outline =
            Self { synthesisable: source.text.clone(), has_package: false, first_x: None };
        // Where the part to blank starts, and whether x stands for any level here.
        let (mut unwanted, mut in_casex) = (None, false);
        for (index, (lexeme, place)) in lexemes.iter().enumerate() {
            let is_mark = |ahead: usize, mark| {
                lexemes.get(index + ahead).is_some_and(|next| next.0 == Lexeme::Mark(mark))
            };
            let has_no_ports = is_mark(2, ";") || is_mark(2, "(") && is_mark(3, ")");
            match *lexeme {
                Lexeme::Word("module") if has_no_ports => unwanted = Some(place.start),
                Lexeme::Word("primitive") => unwanted = Some(place.start),
                Lexeme::Word("endmodule" | "endprimitive") => {
                    let Some(start) = unwanted.take() else { continue };
                    let blank = |byte| if byte == b'\n' { '\n' } else { ' ' };
                    let blanks: String = source.text[start..place.end].bytes().map(blank).collect();
                    outline.synthesisable.replace_range(start..place.end, &blanks);
                }
                Lexeme::Word("package") => outline.has_package = true,
                Lexeme::Word(word @ ("casex" | "endcase")) => in_casex = word == "casex",
                Lexeme::Number(digits)
                    if digits.contains(['x', 'X']) && !in_casex && unwanted.is_none() =>
                {
                    outline.first_x.get_or_insert(place.start);
                }
                _ => {}
            }
        }
        outline
    }
}
