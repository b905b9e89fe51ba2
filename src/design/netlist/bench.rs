//! The `.bench` format of the ISCAS and ITC benchmarks.

use std::collections::{HashMap, HashSet};
use std::path::Path;
use std::sync::Arc;

use nom::bytes::complete::take_while1;
use nom::character::complete::{char, space0};
use nom::combinator::{all_consuming, cut, opt};
use nom::multi::separated_list0;
use nom::sequence::{delimited, terminated};
use nom::{IResult, Parser};
use rustc_hash::FxHashMap;

use super::{Assigned, Assignment, Cell, Direction, NetId, Netlist, Port, Role};
use crate::base::diagnostic::{Diagnostic, Result, counted, error, suggest};
use crate::base::input::{Source, Span};
use crate::design::cells::{CellType, Library};

/// `output = keyword(arguments)`, where a port's declaration has no output.
struct Statement<'a> {
    output: Option<&'a str>,
    keyword: &'a str,
    arguments: Vec<&'a str>,
}

pub(super) fn recognises(source: &Source) -> bool {
    let declares_port =
        |line| statement(line).is_ok_and(|(_, first)| direction(first.keyword).is_some());
    source.file_name().to_ascii_lowercase().ends_with(".bench")
        || lines(source).next().is_some_and(declares_port)
}

pub(super) fn read(source: Arc<Source>, top: Option<&str>) -> Result<Netlist> {
    let file_name = source.file_name();
    let stem = Path::new(&file_name).file_stem().unwrap_or_default().to_string_lossy();
    let mut reader = Reader {
        source: &source,
        netlist: Netlist { top: top.unwrap_or(&stem).to_owned(), ..Netlist::default() },
        nets: FxHashMap::default(),
        types: HashMap::new(),
        outputs: HashSet::new(),
    };
    reader.netlist.sources.add(source.clone());
    for line in lines(&source) {
        let (_, statement) = statement(line).map_err(|failure| {
            let rest = match failure {
                nom::Err::Error(error) | nom::Err::Failure(error) => error.input,
                nom::Err::Incomplete(_) => line,
            };
            reader
                .at(error!("syntax error in `{line}`"), rest)
                .help("write `INPUT(net)`, `OUTPUT(net)` or `net = GATE(net, net)`, one to a line")
        })?;
        reader.add(&statement)?;
    }
    Ok(reader.netlist)
}

fn lines(source: &Source) -> impl Iterator<Item = &str> {
    let code = source.text.lines().filter_map(|line| line.split('#').next());
    code.map(str::trim).filter(|line| !line.is_empty())
}

fn name(text: &str) -> IResult<&str, &str> {
    let word = take_while1(|c: char| !c.is_whitespace() && !"(),=".contains(c));
    delimited(space0, word, space0).parse(text)
}

fn statement(line: &str) -> IResult<&str, Statement<'_>> {
    let arguments = delimited(char('('), separated_list0(char(','), name), cut(char(')')));
    all_consuming((opt(terminated(name, char('='))), name, opt(arguments)))
        .map(|(output, keyword, arguments)| Statement {
            output,
            keyword,
            arguments: arguments.unwrap_or_default(),
        })
        .parse(line)
}

fn direction(keyword: &str) -> Option<Direction> {
    match keyword.to_ascii_uppercase().as_str() {
        "INPUT" => Some(Direction::Input),
        "OUTPUT" => Some(Direction::Output),
        _ => None,
    }
}

struct Reader<'a> {
    source: &'a Source,
    netlist: Netlist,
    nets: FxHashMap<&'a str, NetId>,
    /// By class and number of inputs.
    types: HashMap<(&'a str, usize), u32>,
    outputs: HashSet<&'a str>,
}

impl<'a> Reader<'a> {
    fn add(&mut self, statement: &Statement<'a>) -> Result<()> {
        let Statement { output, keyword, arguments } = statement;
        match (output, direction(keyword), &arguments[..]) {
            (Some(output), ..) => self.add_gate(output, keyword, arguments),
            (None, Some(direction), &[name]) => {
                // Some published benchmarks list an output twice.
                if direction == Direction::Input || self.outputs.insert(name) {
                    let (bits, span) = (vec![self.net(name)], self.span(name));
                    let name = name.to_owned();
                    self.netlist.ports.push(Port::new(name, direction, bits, None, span));
                }
                Ok(())
            }
            _ => Err(self
                .at(error!("syntax error: `{keyword}` is not a port or a gate here"), keyword)
                .help("declare one port as `INPUT(net)` or `OUTPUT(net)`")),
        }
    }

    fn add_gate(&mut self, output: &'a str, class: &'a str, inputs: &[&'a str]) -> Result<()> {
        let (net, span) = (self.net(output), self.span(output));
        let lower_case = class.to_ascii_lowercase();
        if inputs.is_empty() && matches!(lower_case.as_str(), "vdd" | "gnd") {
            let value = Assigned::Constant(lower_case == "vdd");
            self.netlist.assignments.push(Assignment { net, value, span });
            return Ok(());
        }
        let cell_type = self.cell_type(class, inputs.len(), output)?;
        let clock = (lower_case == "dff").then(|| self.netlist.implied_clock());
        let inputs = inputs.iter().map(|input| self.net(input));
        let pins = clock.into_iter().chain(inputs).chain([net]).map(Some).collect();
        self.netlist.cells.push(Cell {
            name: output.into(),
            cell_type,
            pins,
            role: Role::Whole,
            span,
        });
        Ok(())
    }

    fn cell_type(&mut self, class: &'a str, inputs: usize, output: &str) -> Result<u32> {
        if let Some(&known) = self.types.get(&(class, inputs)) {
            return Ok(known);
        }
        let (cell_type, fixed_inputs) = if class.eq_ignore_ascii_case("dff") {
            ((inputs == 1).then(|| CellType::flip_flop(class, ["CK", "D", "Q"], true)), Some(1))
        } else if let Some(gate) = Library::gate(class) {
            (gate.cell_type(class, inputs), gate.fixed_inputs())
        } else {
            let known = Library::gate_names().chain(["dff"]).map(str::to_ascii_uppercase);
            let advice = "use AND, NAND, OR, NOR, XOR, XNOR, NOT, BUFF or DFF";
            let error = error!("unknown cell `{class}` drives `{output}`");
            return Err(self.at(error, class).help(suggest(class, known, advice)));
        };
        let cell_type = cell_type.ok_or_else(|| {
            let needed = fixed_inputs.map_or("one input or more".into(), |n| counted(n, "input"));
            self.at(error!("the {class} that drives `{output}` has {inputs} inputs"), class)
                .help(format!("give it {needed}"))
        })?;
        let added = self.netlist.add_type(cell_type);
        self.types.insert((class, inputs), added);
        Ok(added)
    }

    fn net(&mut self, name: &'a str) -> NetId {
        *self.nets.entry(name).or_insert_with(|| self.netlist.add_net(name))
    }

    fn span(&self, part: &str) -> Span {
        Span { file: 0, offset: self.source.offset_of(part) as u32 }
    }

    fn at(&self, diagnostic: Diagnostic, part: &str) -> Diagnostic {
        diagnostic.at(self.source.locate(self.source.offset_of(part)))
    }
}
