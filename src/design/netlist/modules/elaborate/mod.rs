//! Flattens the module hierarchy into one netlist.

mod leaf;

use std::collections::HashMap;
use std::rc::Rc;

use super::ast::{Connection, Expression, Instance, Module, Name, Parameter};
use super::bits::{Bit, Evaluator};
use super::constants::{Constant, Constants, NoValue};
use super::hierarchy::Hierarchy;
use super::leaves::Leaves;
use super::literal::Digit;
use super::size::check_bits;
use super::symbols::{Slice, Symbols, path};
use crate::base::diagnostic::{Diagnostic, Result, counted, error, first_few, suggest, warning};
use crate::base::input::Span;
use crate::design::cells::{Function, OutputPin};
use crate::design::netlist::{
    Assigned, Assignment, BitRange, Direction, Enclosure, NetId, Netlist, Port, bit_name,
};

/// So many bits of a constant take about as much memory as one net.
const BITS_OF_A_CONSTANT_PER_NET: usize = 8;

/// A parameter's value from above. Its width depends on the parameter's, so it is worked out late.
#[derive(Clone)]
struct Override<'a> {
    /// Below the module that gets it.
    path: Vec<Name>,
    value: &'a Expression,
    /// The parameters of the module in which it is written.
    scope: Rc<Constants>,
}

type Overrides<'a> = Vec<Override<'a>>;

struct Elaborator<'a> {
    hierarchy: &'a Hierarchy<'a>,
    netlist: Netlist,
    leaves: Leaves<'a>,
    /// Connections whose width is not their port's.
    width_mismatches: Vec<(String, Span)>,
    triregs: Vec<(String, Span)>,
    bits: usize,
}

/// One instance, or one element of an array of them.
struct Element<'a> {
    instance: &'a Instance,
    /// Its full path, unless it is a gate without a name.
    path: Option<String>,
    position: usize,
    array_size: usize,
}

pub(super) fn flatten<'a>(
    hierarchy: &'a Hierarchy<'a>,
    top: &'a Module,
    leaves: Leaves<'a>,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Netlist> {
    hierarchy.check_structural(top)?;
    let (name, sources) = (hierarchy.names[top.name].to_owned(), hierarchy.sources.clone());
    let mut elaborator = Elaborator {
        hierarchy,
        netlist: Netlist { top: name, sources, ..Netlist::default() },
        leaves,
        width_mismatches: Vec::new(),
        triregs: Vec::new(),
        bits: 0,
    };
    let mut symbols = elaborator.open(top, String::new(), &Overrides::new())?;
    for (position, port) in top.ports.iter().enumerate() {
        elaborator.add_top_port(&mut symbols, port, position)?;
    }
    elaborator.fill(top, &mut symbols, Overrides::new())?;
    if let Some((_, span)) = elaborator.triregs.first() {
        let nets = first_few(elaborator.triregs.iter().map(|(net, _)| net));
        let warning =
            warning!("these `trireg` nets will read as 0 while nothing drives them: {nets}");
        warnings
            .push(hierarchy.at(warning, *span).help("write a latch where a net keeps its level"));
    }
    if let Some((_, span)) = elaborator.width_mismatches.first() {
        let ports = first_few(elaborator.width_mismatches.iter().map(|(port, _)| port));
        let warning = warning!("ports connected to another number of bits than they have: {ports}");
        let help = "as in Verilog, the low bits are joined, and the missing ones are 0 or copies of the sign";
        warnings.push(hierarchy.at(warning, *span).help(help));
    }
    elaborator.leaves.finish(&mut elaborator.netlist, warnings)?;
    Ok(elaborator.netlist)
}

impl<'a> Elaborator<'a> {
    /// Gives `module` its parameters' values and declares its nets.
    fn open(
        &mut self,
        module: &Module,
        prefix: String,
        overrides: &Overrides,
    ) -> Result<Symbols<'a>> {
        let mut symbols = Symbols::new(
            self.hierarchy.names,
            prefix,
            module.declarations.len() + module.instances.len(),
        );
        for parameter in &module.parameters {
            let given = overrides.iter().rfind(|own| own.path == [parameter.name]);
            let value =
                parameter_value(parameter, given, &symbols).map_err(self.at(parameter.span))?;
            if let Constant::Bits(literal, _) = &value {
                self.spend(literal.bits.len() / BITS_OF_A_CONSTANT_PER_NET, parameter.span)?;
            }
            Rc::make_mut(&mut symbols.parameters).insert(parameter.name, value);
        }
        for declaration in &module.declarations {
            let before = symbols.declared_bits();
            symbols.declare(declaration).map_err(self.at(declaration.span))?;
            self.spend(symbols.declared_bits() - before, declaration.span)?;
        }
        Ok(symbols)
    }

    fn add_top_port(
        &mut self,
        symbols: &mut Symbols,
        port: &Connection,
        position: usize,
    ) -> Result<()> {
        let Some(inner) = &port.value else { return Ok(()) };
        let (slices, direction) = self.port_slices(symbols, port)?;
        let bits = symbols.nets(inner, &mut self.netlist)?;
        let range = match inner {
            Expression::Name(_) => slices[0].signal.range,
            _ if bits.len() == 1 => None,
            _ => Some(BitRange { msb: bits.len() as i64 - 1, lsb: 0 }),
        };
        let name =
            port.port.map_or(format!("port{position}"), |name| symbols.names[name].to_owned());
        self.netlist.ports.push(Port::new(name, direction, bits, range, port.span));
        Ok(())
    }

    /// The bits behind a port of `symbols`'s module, and their direction.
    fn port_slices(
        &self,
        symbols: &mut Symbols,
        port: &Connection,
    ) -> Result<(Vec<Slice>, Direction)> {
        let Some(inner) = &port.value else { return Ok((Vec::new(), Direction::Input)) };
        let slices = symbols.slices(inner).map_err(self.at(port.span))?;
        let direction = slices[0].signal.direction.ok_or_else(|| {
            let error = error!("the port `{}` has no direction", &symbols.names[slices[0].name]);
            self.hierarchy.at(error, port.span).help("declare it as an `input` or an `output`")
        })?;
        Ok((slices, direction))
    }

    /// Adds everything inside `module`.
    fn fill(
        &mut self,
        module: &'a Module,
        symbols: &mut Symbols<'a>,
        above: Overrides<'a>,
    ) -> Result<()> {
        for declaration in &module.declarations {
            let Some(level) = declaration.kind.supply else { continue };
            for net in symbols.nets(&Expression::Name(declaration.name), &mut self.netlist)? {
                let (value, span) = (Assigned::Constant(level), declaration.span);
                self.netlist.assignments.push(Assignment { net, value, span });
            }
        }
        for declaration in &module.declarations {
            if declaration.kind.is_trireg {
                let name = path(&symbols.prefix, symbols.names[declaration.name].to_owned());
                self.triregs.push((name, declaration.span));
            }
            let Some(level) = declaration.kind.pull else { continue };
            for net in symbols.nets(&Expression::Name(declaration.name), &mut self.netlist)? {
                self.netlist.pull(net, level);
            }
        }
        for assign in &module.assigns {
            let at = self.at(assign.span);
            let nets = symbols.nets(&assign.target, &mut self.netlist).map_err(&at)?;
            let mut evaluator = Evaluator::new(symbols, &mut self.netlist);
            let bits = evaluator.bits(&assign.value, nets.len()).map_err(at)?;
            let spent = nets.len().max(evaluator.unusual_operands());
            self.spend(spent, assign.span)?;
            for (net, bit) in nets.into_iter().zip(bits) {
                self.drive(net, bit, assign.class, assign.span);
            }
        }
        for (target, value) in &module.initial_values {
            let nets = symbols.nets(target, &mut self.netlist).map_err(self.at(module.span))?;
            let ones =
                nets.into_iter().zip(&value.bits).filter(|(_, bit)| **bit == Digit::Known(true));
            self.netlist.initially_high.extend(ones.map(|(net, _)| net));
        }
        let own = module.defparams.iter().map(|(path, value)| Override {
            path: path.clone(),
            value,
            scope: symbols.parameters.clone(),
        });
        let mut below: HashMap<Name, Overrides> = HashMap::new();
        for mut given in own.chain(above).filter(|given| given.path.len() > 1) {
            below.entry(given.path.remove(0)).or_default().push(given);
        }
        for instance in &module.instances {
            let overrides = instance
                .name
                .filter(|_| !below.is_empty())
                .and_then(|name| below.remove(&name))
                .unwrap_or_default();
            self.add_instance(instance, symbols, &overrides)?;
        }
        Ok(())
    }

    fn add_instance(
        &mut self,
        instance: &'a Instance,
        symbols: &mut Symbols<'a>,
        overrides: &Overrides<'a>,
    ) -> Result<()> {
        let module = self
            .hierarchy
            .module(instance.of)
            .filter(|module| self.leaves.is_hierarchy(module, self.hierarchy));
        let range = instance.array.as_deref().map(|bounds| symbols.range(bounds));
        let range = range.transpose().map_err(self.at(instance.span))?;
        let array_size = range.map_or(1, |range| range.width() as usize);
        self.spend(array_size * (1 + instance.connections.len()), instance.span)?;
        let before = self.bits;
        for position in 0..array_size {
            // The elements are alike, so the first tells what all will come to.
            if position == 1 {
                let all = before as u64 + (self.bits - before) as u64 * array_size as u64;
                check_bits(all).map_err(self.at(instance.span))?;
            }
            let name = instance.name.map(|name| bit_name(&symbols.names[name], range, position));
            let path = name.map(|name| path(&symbols.prefix, name));
            let element = Element { instance, path, position, array_size };
            match module {
                Some(module) => self.add_module(module, &element, symbols, overrides)?,
                None => self.add_leaf(element, symbols, overrides)?,
            }
        }
        Ok(())
    }

    fn add_module(
        &mut self,
        module: &'a Module,
        element: &Element<'a>,
        outer: &mut Symbols<'a>,
        defparams: &Overrides<'a>,
    ) -> Result<()> {
        self.hierarchy.check_structural(module)?;
        let (names, instance) = (outer.names, element.instance);
        let path = element.path.clone().ok_or_else(|| {
            let error = error!("this instance of `{}` has no name", &names[module.name]);
            self.hierarchy.at(error, instance.span).help("put a name before its connections")
        })?;
        let has_parameters = !instance.parameters.is_empty() || !defparams.is_empty();
        if module.is_cell_model && has_parameters && module.parameters.is_empty() {
            let error = error!(
                "`{path}` sets parameters of `{}`, a model from `--lib`",
                &names[module.name]
            );
            let help = "a behavioural model has its defaults only; give its file among the design's instead";
            return Err(self.hierarchy.at(error, instance.span).help(help));
        }
        let settable: Vec<_> =
            module.parameters.iter().filter(|p| !p.kind.local).map(|p| p.name).collect();
        let parameter_names: Vec<_> = settable.iter().map(|&name| &names[name]).collect();
        let mut overrides = Overrides::new();
        for (index, given) in self.resolve(instance, &instance.parameters, &parameter_names)? {
            let (path, scope) = (vec![settable[index]], outer.parameters.clone());
            overrides.extend(given.value.as_ref().map(|value| Override { path, value, scope }));
        }
        overrides.extend(defparams.iter().cloned());

        let mut inner = self.open(module, format!("{path}/"), &overrides)?;
        let (mut shell, mut inputs) = (Vec::new(), Vec::new());
        let port_names: Vec<_> =
            module.ports.iter().map(|p| p.port.map_or("", |n| &names[n])).collect();
        for (index, connection) in self.resolve(instance, &instance.connections, &port_names)? {
            let (slices, direction) = self.port_slices(&mut inner, &module.ports[index])?;
            let width = slices.iter().map(|slice| slice.positions.len()).sum();
            let pin = Pin { name: port_names[index], width, direction };
            let (nets, wrong_width) = self.connect(element, connection, pin, outer)?;
            if wrong_width.is_some() {
                self.width_mismatches.push((format!("{path}.{}", pin.name), connection.span));
            }
            if let (Some(_), Direction::Output, [only]) = (wrong_width, direction, &slices[..])
                && only.signal.signed
            {
                self.extend_sign(connection, width, outer)?;
            }
            let places = slices.iter().flat_map(|s| s.positions.clone().map(move |bit| (s, bit)));
            for ((slice, position), outside) in places.zip(nets) {
                let Some(outside) = outside else { continue };
                let pin = || bit_name(&names[slice.name], slice.signal.range, position);
                if module.is_cell_model && direction == Direction::Output {
                    let inside = Function::Variable(inner.net(slice, position, &mut self.netlist));
                    shell.push((OutputPin::new(pin(), inside), outside));
                    continue;
                }
                inputs.extend(module.is_cell_model.then(|| (pin(), outside)));
                let inside = inner.bind(slice, position, outside);
                // One net is behind two ports, so the second needs a wire of its own.
                if inside != outside {
                    let is_input = direction == Direction::Input;
                    let (net, from) = if is_input { (inside, outside) } else { (outside, inside) };
                    self.drive(
                        net,
                        Bit::Driven(Function::Variable(from)),
                        "assign",
                        connection.span,
                    );
                }
            }
        }
        let (first_cell, first_block) = (self.netlist.cells.len(), self.leaves.block_count());
        self.fill(module, &mut inner, overrides)?;
        if module.is_cell_model {
            self.leaves.put_blocks_within(first_block, self.netlist.cells.len());
            let enclosure = Enclosure { first_cell, inputs, within: None };
            self.netlist.enclose(enclosure, &path, &names[module.name], shell, instance.span);
        }
        Ok(())
    }

    /// Drives the bits of `connection` that lie above a signed output of `width` bits.
    fn extend_sign(
        &mut self,
        connection: &Connection,
        width: usize,
        outer: &mut Symbols,
    ) -> Result<()> {
        let Some(value) = &connection.value else { return Ok(()) };
        let nets = outer.nets(value, &mut self.netlist).map_err(self.at(connection.span))?;
        for &net in nets.iter().skip(width) {
            self.drive(
                net,
                Bit::Driven(Function::Variable(nets[width - 1])),
                "assign",
                connection.span,
            );
        }
        Ok(())
    }

    /// Pairs each of `connections` with the index of its port among `ports`.
    fn resolve<'c>(
        &self,
        instance: &Instance,
        connections: &'c [Connection],
        ports: &[&str],
    ) -> Result<Vec<(usize, &'c Connection)>> {
        let names = self.hierarchy.names;
        let class = &names[instance.of];
        // A module's ports can number in the thousands, and are mostly connected in order.
        let mut hint = 0;
        let mut taken = vec![false; ports.len()];
        let resolve_one = |(position, connection): (usize, &'c Connection)| {
            let name = connection.port.map(|port| &names[port]);
            let index = match name {
                Some(name) => (hint..ports.len()).chain(0..hint).find(|&i| ports[i] == name),
                None => Some(position).filter(|&position| position < ports.len()),
            };
            let error = match (index, name) {
                (Some(index), _) if !std::mem::replace(&mut taken[index], true) => {
                    hint = index;
                    return Ok((index, connection));
                }
                (Some(index), _) => error!("`{}` of `{class}` is connected twice", ports[index])
                    .help("remove one of the two"),
                (None, Some(name)) => error!("`{class}` has no port or parameter `{name}`")
                    .help(suggest(name, ports, &format!("use one of {}", first_few(ports)))),
                (None, None) => error!("`{class}` takes only {}", counted(ports.len(), "value"))
                    .help("remove the extra ones"),
            };
            Err(self.hierarchy.at(error, connection.span))
        };
        connections.iter().enumerate().map(resolve_one).collect()
    }

    /// The nets on one pin of `element`, and the connection's width where that does not fit.
    fn connect(
        &mut self,
        element: &Element,
        connection: &Connection,
        pin: Pin,
        symbols: &mut Symbols<'a>,
    ) -> Result<(Vec<Option<NetId>>, Option<usize>)> {
        let Some(value) = &connection.value else { return Ok((Vec::new(), None)) };
        let at = self.at(connection.span);
        // Nearly every connection of a large netlist is one net on one pin.
        if let (Expression::Name(name), 1, true) = (value, pin.width, symbols.parameters.is_empty())
            && let slice = symbols.slice(*name, None).map_err(&at)?
            && slice.positions.len() == 1
        {
            return Ok((vec![Some(symbols.net(&slice, 0, &mut self.netlist))], None));
        }
        // Working a whole bus out again for each element of an array would take quadratic time.
        if element.position > 0
            && let Ok([slice]) = symbols.slices(value).as_deref()
            && slice.positions.len() == pin.width * element.array_size
        {
            let share = slice.positions.clone().skip(element.position * pin.width).take(pin.width);
            let nets = share.map(|bit| Some(symbols.net(slice, bit, &mut self.netlist)));
            return Ok((nets.collect(), None));
        }
        let mut evaluator = Evaluator::new(symbols, &mut self.netlist);
        let width = evaluator.width(value).map_err(&at)?;
        let pin = Pin { width: if pin.width == 0 { width } else { pin.width }, ..pin };
        let is_split = element.array_size > 1 && width == pin.width * element.array_size;
        let skipped = if is_split { element.position * pin.width } else { 0 };
        let is_unsized = matches!(value, Expression::Literal(literal) if !literal.sized);
        let wrong_width = (width != pin.width && !is_split && !is_unsized).then_some(width);
        if pin.direction != Direction::Input {
            let nets = symbols.nets(value, &mut self.netlist).map_err(at)?;
            return Ok((
                nets.into_iter().skip(skipped).take(pin.width).map(Some).collect(),
                wrong_width,
            ));
        }
        let bits = evaluator.bits(value, pin.width).map_err(at)?;
        // Each element of an array works all of a split value out, and keeps only its share.
        let spent = if is_split { 0 } else { evaluator.unusual_operands() };
        self.spend(spent, connection.span)?;
        let bits = bits.into_iter().skip(skipped).take(pin.width);
        let nets = bits.enumerate().map(|(position, bit)| match bit {
            Bit::X | Bit::Z => None,
            Bit::Driven(Function::Variable(net)) => Some(net),
            _ => {
                let owner = element.path.as_deref().unwrap_or(&symbols.prefix);
                let index = if pin.width > 1 { format!("[{position}]") } else { String::new() };
                let net = self.netlist.add_net(format!("{owner}.{}{index}", pin.name));
                self.drive(net, bit, "assign", connection.span);
                Some(net)
            }
        });
        Ok((nets.collect(), wrong_width))
    }

    fn spend(&mut self, bits: usize, span: Span) -> Result<()> {
        self.bits += bits;
        check_bits(self.bits as u64).map_err(self.at(span))
    }

    /// Places an error at `span`.
    fn at(&self, span: Span) -> impl Fn(Diagnostic) -> Diagnostic + use<'a> {
        let hierarchy = self.hierarchy;
        move |error| hierarchy.at(error, span)
    }
}

/// A parameter has its declared range and sign, or where it declares none, those of its value.
fn parameter_value(
    parameter: &Parameter,
    given: Option<&Override>,
    symbols: &Symbols,
) -> Result<Constant> {
    let (value, scope) =
        given.map_or((&parameter.value, &symbols.parameters), |own| (own.value, &own.scope));
    let kind = &parameter.kind;
    let range = kind.bounds.as_deref().map(|bounds| symbols.range(bounds)).transpose()?;
    let width = range.map(|range| range.width() as usize);
    let mut literal = match scope.evaluate(value, width.unwrap_or(0)) {
        _ if kind.is_real => return Ok(Constant::Unusable(NoValue::Real)),
        Ok(literal) => literal,
        // A real value would have to be rounded to this range, and a cell may use those bits.
        Err(NoValue::Real) if range.is_some() => {
            return Ok(Constant::Unusable(NoValue::NotConstant));
        }
        Err(why) => return Ok(Constant::Unusable(why)),
    };
    if let Some(width) = width {
        literal = literal.resized(width);
    } else if literal.bits.is_empty() {
        return Ok(Constant::Unusable(NoValue::NotConstant));
    }
    literal.signed = kind.signed || literal.signed && range.is_none();
    let range = range.unwrap_or(BitRange { msb: literal.bits.len() as i64 - 1, lsb: 0 });
    Ok(Constant::Bits(literal, range))
}

/// A port of a module, or a pin of a cell.
#[derive(Clone, Copy)]
struct Pin<'p> {
    name: &'p str,
    /// 0 stands for whatever is connected.
    width: usize,
    direction: Direction,
}
