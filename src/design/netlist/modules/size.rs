//! Refuses recursive and explosive hierarchies before anything is built.

use std::collections::HashMap;

use super::ast::{Bounds, Module, Name};
use super::hierarchy::Hierarchy;
use super::symbols::Symbols;
use crate::base::diagnostic::{Diagnostic, Result, error};

const MAX_DEPTH: usize = 200;
const MAX_INSTANCES: u64 = 20_000_000;
/// Bounds what buses, instance arrays and expressions can expand to.
const MAX_BITS: u64 = 100_000_000;

/// What a module flattens to. A range that depends on a parameter counts as one bit.
#[derive(Clone, Copy, Default)]
struct Size {
    instances: u64,
    bits: u64,
    depth: usize,
}

struct Survey<'a> {
    hierarchy: &'a Hierarchy<'a>,
    without_parameters: Symbols<'a>,
    ancestors: Vec<Name>,
    sizes: HashMap<Name, Size>,
}

/// The module named `wanted`, or else the inferred top, once it is known to be small enough.
pub(super) fn checked_top<'a>(
    hierarchy: &'a Hierarchy<'a>,
    wanted: Option<&str>,
) -> Result<&'a Module> {
    let top = hierarchy.top(wanted)?;
    let without_parameters = Symbols::new(hierarchy.names, String::new(), 0);
    let mut survey =
        Survey { hierarchy, without_parameters, ancestors: Vec::new(), sizes: HashMap::new() };
    survey.measure(top)?;
    let instantiates_top = |module: &Module| {
        !module.ports.is_empty() && module.instances.iter().any(|own| own.of == top.name)
    };
    // An inferred top is instantiated only if every module is, and so one contains itself.
    if wanted.is_none() && hierarchy.modules().iter().any(instantiates_top) {
        hierarchy.modules().iter().try_for_each(|module| survey.measure(module).map(drop))?;
    }
    Ok(top)
}

pub(crate) fn check_bits(bits: u64) -> Result<()> {
    if bits > MAX_BITS {
        return Err(too_large(format!("{MAX_BITS} nets and pins")));
    }
    Ok(())
}

fn too_large(limit: String) -> Diagnostic {
    error!("the design expands to more than {limit}").help("choose a part with `--top NAME`")
}

impl Survey<'_> {
    fn measure(&mut self, module: &Module) -> Result<Size> {
        if let Some(&known) = self.sizes.get(&module.name) {
            return Ok(known);
        }
        let (hierarchy, mut size) = (self.hierarchy, Size::default());
        for net in &module.declarations {
            size.bits += self.width(net.kind.bounds.as_deref());
            check_bits(size.bits).map_err(|error| hierarchy.at(error, net.span))?;
        }
        self.ancestors.push(module.name);
        for instance in &module.instances {
            let at = |error| hierarchy.at(error, instance.span);
            let too_deep = || {
                let name = &hierarchy.names[instance.of];
                at(error!("`{name}` contains itself, or lies over {MAX_DEPTH} modules deep"))
                    .help("remove this instance")
            };
            let inner = match hierarchy.module(instance.of).filter(|child| !child.is_black_box()) {
                None => Size::default(),
                Some(_) if self.ancestors.contains(&instance.of) => return Err(too_deep()),
                Some(_) if self.ancestors.len() > MAX_DEPTH => return Err(too_deep()),
                Some(child) => self.measure(child)?,
            };
            let copies = self.width(instance.array.as_deref());
            size.instances += copies * (1 + inner.instances);
            size.bits += copies * inner.bits;
            size.depth = size.depth.max(1 + inner.depth);
            if inner.depth > MAX_DEPTH {
                return Err(too_deep());
            } else if size.instances > MAX_INSTANCES {
                return Err(at(too_large(format!("{MAX_INSTANCES} instances"))));
            }
            check_bits(size.bits).map_err(at)?;
        }
        self.ancestors.pop();
        self.sizes.insert(module.name, size);
        Ok(size)
    }

    fn width(&self, bounds: Option<&Bounds>) -> u64 {
        let range = bounds.and_then(|bounds| self.without_parameters.range(bounds).ok());
        range.map_or(1, |range| range.width())
    }
}
