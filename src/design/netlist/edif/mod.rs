//! EDIF 2 0 0 netlists.

mod syntax;

use super::MAX_WIDTH;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::modules::{
    Connection, Expression, Instance, Literal, Module, Modules, Name, Names, check_bits,
};
use super::{BitRange, Direction};
use crate::base::diagnostic::{Diagnostic, Location, Result, error};
use crate::base::input::{Source, Span};
use crate::design::cells::{CellType, OutputPin, parse_liberty_function};
use syntax::Form;

/// One view of one cell, which becomes a module.
struct View<'a> {
    library: String,
    identifier: String,
    form: &'a Form<'a>,
    name: Name,
    /// Yosys declares its own cells at their widest, and connects narrower ones from the left.
    has_variable_widths: bool,
    /// By identifier.
    ports: IndexMap<String, Port>,
}

struct Port {
    name: Name,
    direction: Direction,
    range: Option<BitRange>,
    span: Span,
}

impl Port {
    fn width(&self) -> usize {
        self.range.map_or(1, |range| range.width() as usize)
    }

    fn bit(&self, position: usize) -> Expression {
        Expression::bit(self.name, self.range, position)
    }
}

/// An instance whose nets are still being found.
struct Part<'v> {
    form: &'v Form<'v>,
    view: &'v View<'v>,
    /// By port, then by bit from the least significant.
    nets: IndexMap<usize, Vec<Option<Expression>>>,
}

struct Reader<'a> {
    source: &'a Source,
    file: u32,
    /// By their cell's identifier.
    views: IndexMap<String, Vec<View<'a>>>,
}

pub(super) fn recognises(source: &Source) -> bool {
    let start = source.text.trim_start().strip_prefix('(').map(str::trim_start);
    start.and_then(|text| text.get(..4)).is_some_and(|word| word.eq_ignore_ascii_case("edif"))
}

pub(super) fn read(source: &Arc<Source>, modules: &mut Modules) -> Result<()> {
    let root = syntax::parse(source)?;
    let file = modules.sources.add(source.clone());
    let mut reader = Reader { source, file, views: IndexMap::new() };
    let mut with_contents = FxHashSet::default();
    for library in root.items.iter().filter(|form| form.is("library") || form.is("external")) {
        for (cell, form) in
            library.all("cell").flat_map(|cell| cell.all("view").map(move |view| (cell, view)))
        {
            let mut name = cell.original_name().to_owned();
            // One cell may be in several libraries, or have a view for each set of parameters.
            if form.first("contents").is_some() && !with_contents.insert(name.clone()) {
                name = format!("{}.{name}.{}", library.original_name(), form.original_name());
            }
            let (name, ports) =
                (modules.names.intern(&name), reader.ports(form, &mut modules.names)?);
            let view = View {
                library: library.identifier(),
                identifier: form.identifier(),
                form,
                name,
                has_variable_widths: cell.original_name() == "$lut",
                ports,
            };
            reader.views.entry(cell.identifier()).or_default().push(view);
        }
    }
    let mut pins = 0;
    for view in reader.views.values().flatten() {
        modules.modules.push(reader.module(view, &mut modules.names, &mut pins)?);
    }
    if let Some(design) = root.first("design") {
        modules.top = Some(reader.find(design, None, "")?.name);
    }
    Ok(())
}

impl<'a> Reader<'a> {
    fn ports(&self, view: &Form, names: &mut Names) -> Result<IndexMap<String, Port>> {
        let mut ports = IndexMap::new();
        for form in view.all("interface").flat_map(|interface| interface.all("port")) {
            let direction = match form.first("direction").map(Form::identifier).as_deref() {
                Some("input") => Direction::Input,
                Some("output") => Direction::Output,
                _ => Direction::Inout,
            };
            let (mut name, mut range) = (form.original_name(), None);
            if let Some(array) = form.first("array") {
                let width = array.items.get(1).and_then(|width| width.text.parse::<u64>().ok());
                let width =
                    width.filter(|width| (1..=MAX_WIDTH).contains(width) && array.items.len() == 2);
                let width = width
                    .ok_or_else(|| self.wrong(error!("`{name}` is not a plain bus"), array))?;
                let stated = split_range(name).filter(|(_, range)| range.width() == width);
                let whole;
                (name, whole) =
                    stated.unwrap_or((name, BitRange { msb: width as i64 - 1, lsb: 0 }));
                range = Some(whole);
            }
            ports.insert(
                form.identifier(),
                Port { name: names.intern(name), direction, range, span: self.span(form) },
            );
        }
        Ok(ports)
    }

    /// The view that `holder`'s `cellRef` means, from within `library`.
    fn find(&self, holder: &Form, view: Option<String>, library: &str) -> Result<&View<'a>> {
        let cell = holder
            .first("cellRef")
            .ok_or_else(|| self.wrong(error!("this names no cell"), holder))?;
        let library = cell.first("libraryRef").map_or(library.to_owned(), Form::identifier);
        let likeness =
            |other: &&View| (other.library == library, view.as_ref() == Some(&other.identifier));
        let found = self
            .views
            .get(&cell.identifier())
            .and_then(|views| views.iter().rev().max_by_key(likeness));
        found.ok_or_else(|| self.wrong(error!("the cell `{}` is not declared", cell.word()), cell))
    }

    /// `pins` counts those of all the file's instances.
    fn module(&self, view: &View<'a>, names: &mut Names, pins: &mut u64) -> Result<Module> {
        let mut module = Module::new(view.name, self.span(view.form));
        for port in view.ports.values() {
            module.add_port(port.name, port.direction, port.range, port.span);
        }
        let Some(contents) = view.form.first("contents") else {
            module.stated = stated_function(view, names).map(Box::new);
            return Ok(module);
        };
        let mut parts = IndexMap::new();
        for form in contents.all("instance") {
            let holder = form.first("viewRef").unwrap_or(form);
            let view = self.find(holder, Some(holder.identifier()), &view.library)?;
            *pins += view.ports.values().map(|port| port.width() as u64).sum::<u64>();
            check_bits(*pins).map_err(|error| error.at(self.locate(form)))?;
            if let Some(first) =
                parts.insert(form.identifier(), Part { form, view, nets: IndexMap::new() })
            {
                let error = error!("there are two instances `{}`", first.form.word());
                return Err(self.wrong(error, form));
            }
        }
        let mut taken: FxHashSet<Name> = view.ports.values().map(|port| port.name).collect();
        for net in contents.all("net") {
            let (mut ports, mut pins) = (Vec::new(), Vec::new());
            for reference in net.all("joined").flat_map(|joined| joined.all("portRef")) {
                match reference.first("instanceRef") {
                    None => ports.push(self.bit(view, reference)?),
                    Some(instance) => {
                        let missing = || {
                            self.wrong(
                                error!("there is no instance `{}`", instance.word()),
                                instance,
                            )
                        };
                        let part =
                            parts.get_index_of(&instance.identifier()).ok_or_else(missing)?;
                        pins.push((part, self.bit(parts[part].view, reference)?));
                    }
                }
            }
            // The net is its driving port if it has one, and the other ports follow it.
            ports.sort_by_key(|&(port, _)| view.ports[port].direction.precedence());
            let mut ports = ports.into_iter().map(|(port, bit)| view.ports[port].bit(bit));
            let value = ports.next().unwrap_or_else(|| {
                let name = names.intern(net.original_name());
                let is_new = taken.insert(name);
                Expression::Name(if is_new {
                    name
                } else {
                    names.intern(&format!("{} {}", net.original_name(), net.word()))
                })
            });
            ports.for_each(|port| module.add_wire(port, value.clone(), self.span(net)));
            for (part, (port, bit)) in pins {
                let width = parts[part].view.ports[port].width();
                parts[part].nets.entry(port).or_insert_with(|| vec![None; width])[bit] =
                    Some(value.clone());
            }
        }
        module.instances = parts.into_values().map(|part| self.instance(part, names)).collect();
        Ok(module)
    }

    /// The port that a `portRef` means, and the bit of it from the least significant.
    fn bit(&self, view: &View, reference: &Form) -> Result<(usize, usize)> {
        let missing = || {
            self.wrong(error!("there is no such port or bit of `{}`", reference.word()), reference)
        };
        let (index, _, port) = view.ports.get_full(&reference.identifier()).ok_or_else(missing)?;
        let width = port.width();
        // Members count from the left.
        let bit = match reference.first("member").map(|member| &member.items[..]) {
            Some([_, member]) => {
                member.text.parse().ok().and_then(|member| (width - 1).checked_sub(member))
            }
            None if width == 1 || view.has_variable_widths => Some(width - 1),
            _ => None,
        };
        Ok((index, bit.ok_or_else(missing)?))
    }

    fn instance(&self, Part { form, view, mut nets }: Part, names: &mut Names) -> Instance {
        let (path, span) = (form.original_name(), self.span(form));
        nets.sort_keys();
        let connection = |(port, bits): (usize, Vec<Option<Expression>>)| {
            let port = view.ports[port].name;
            let mut open =
                |bit| Expression::Name(names.intern(&format!("{path}.{}[{bit}]", &names[port])));
            let bits = bits
                .into_iter()
                .filter(|net| net.is_some() || !view.has_variable_widths)
                .enumerate()
                .map(|(bit, net)| net.unwrap_or_else(|| open(bit)));
            Connection::named(port, Expression::joined(bits.collect()), span)
        };
        let connections = nets.into_iter().map(connection).collect();
        let properties = form.all("property").filter(|_| view.form.first("contents").is_none());
        let parameter = |property: &Form| {
            Some(Connection::named(
                names.intern(property.original_name()),
                Expression::from(value(property)?),
                span,
            ))
        };
        let parameters = properties.filter_map(parameter).collect();
        Instance {
            of: view.name,
            name: Some(names.intern(path)),
            array: None,
            parameters,
            connections,
            span,
        }
    }

    fn span(&self, form: &Form) -> Span {
        Span { file: self.file, offset: self.source.offset_of(form.text) as u32 }
    }

    fn locate(&self, form: &Form) -> Location {
        self.source.locate(self.source.offset_of(form.text))
    }

    fn wrong(&self, error: Diagnostic, form: &Form) -> Diagnostic {
        error.at(self.locate(form)).help("write the netlist out again, or as Verilog")
    }
}

/// `data[7:0]`, `data(7:0)` or `data<7:0>` as its name and its range.
fn split_range(name: &str) -> Option<(&str, BitRange)> {
    let (name, range) = name.strip_suffix([']', ')', '>'])?.rsplit_once(['[', '(', '<'])?;
    let (msb, lsb) = range.split_once(':')?;
    Some((name, BitRange { msb: msb.parse().ok()?, lsb: lsb.parse().ok()? }))
}

fn value(property: &Form) -> Option<Literal> {
    let typed = property.items.get(1)?;
    let text = typed.word();
    let is_number = typed.is("integer") || text.contains('\'');
    Some(Literal::parse(text).filter(|_| is_number).unwrap_or_else(|| Literal::from_text(text)))
}

/// Synplify gives each output of a combinational cell its function, as Liberty does.
fn stated_function(view: &View, names: &Names) -> Option<CellType> {
    let is_input = |port: &&Port| port.direction != Direction::Output;
    let inputs: indexmap::IndexSet<_> =
        view.ports.values().filter(is_input).map(|p| names[p.name].to_owned()).collect();
    let mut outputs = Vec::new();
    for (form, port) in view.form.first("interface")?.all("port").zip(view.ports.values()) {
        let stated = |wanted| form.all("property").find(|property| property.identifier() == wanted);
        let read = |property: &Form| parse_liberty_function(property.items.get(1)?.word());
        if port.direction != Direction::Input {
            let mut output = OutputPin::new(&names[port.name], read(stated("function")?)?);
            if let Some(off) = stated("three_state") {
                output.enable = !read(off)?;
            }
            let mut reads_inputs_only = true;
            for function in [&output.function, &output.enable] {
                function.for_each_variable(&mut |name| reads_inputs_only &= inputs.contains(name));
            }
            outputs.push(reads_inputs_only.then_some(output)?);
        }
    }
    (!outputs.is_empty()).then(|| CellType::from_named(&names[view.name], inputs, &outputs, None))
}
