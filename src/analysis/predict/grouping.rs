//! From a table's rows to sources, each with its cells and its errors for each upset.

use indexmap::IndexMap;

use super::Predict;
use super::beam::Measurement;
use super::classes::{check_coverage, sites_of};
use super::source::{Source, particle_key};
use super::weibull::Abscissa;
use crate::analysis::findings::{Findings, format};
use crate::analysis::statistics::{Sampler, Uncertain};
use crate::analysis::study::{Group, SiteRuns, Study};
use crate::base::diagnostic::{Result, warning};

const IONS: &str = "heavy ions";

impl Predict {
    pub(super) fn sources(
        &self,
        rows: Vec<Measurement>,
        study: Option<&Study>,
        sampler: &mut Sampler,
        findings: &mut Findings,
    ) -> Result<Vec<Source>> {
        let mut grouped: IndexMap<_, Vec<Measurement>> = IndexMap::new();
        for row in rows {
            // Ions of all kinds lie on one curve.
            let is_ion = matches!(row.at, Some((Abscissa::Let, _)));
            grouped
                .entry((
                    particle_key(if is_ion { IONS } else { &row.particle }),
                    row.class.to_lowercase(),
                ))
                .or_default()
                .push(row);
        }
        // Sources that share a measurement of τ share its error too.
        let mut taus: Vec<(_, [Uncertain; 2])> = Vec::new();
        let mut sources = Vec::new();
        for rows in grouped.into_values() {
            let (first, is_varied) = (&rows[0], rows.iter().any(|row| row.at != rows[0].at));
            let abscissa =
                first.curve.map(|curve| curve.0).or(first.at.map(|at| at.0).filter(|_| is_varied));
            let is_ions = matches!(first.at, Some((Abscissa::Let, _)))
                && (is_varied || first.particle.is_empty());
            let (particle, class) = (
                if is_ions { IONS.to_owned() } else { first.particle.clone() },
                first.class.clone(),
            );
            let mut source = Source {
                particle,
                class,
                abscissa,
                is_per_bit: first.is_per_bit,
                rows,
                cells: None,
                tau: None,
                flux: None,
            };
            source.agreed("unit of the cross-section", |row| Some(row.is_per_bit))?;
            source.agreed("use of LET or energy", |row| Some(row.at.map(|at| at.0)))?;
            source.flux = source.agreed("mission flux", |row| row.flux)?;
            let own_tau =
                source.agreed("errors for each upset", |row| row.tau)?.or(self.errors_per_upset);
            let sites = study.map(|study| sites_of(&source, study)).transpose()?;
            source.cells = self.cells(&source, study.zip(sites.as_deref()), findings)?;
            let key =
                (own_tau, if own_tau.is_some() { String::new() } else { source.class.clone() });
            source.tau =
                taus.iter().find(|(known, _)| *known == key).map(|(_, tau)| tau.clone()).or_else(
                    || {
                        let Some(tau) = own_tau else {
                            let (study, group) = (study?, sites?.into_iter().collect::<Group>());
                            return Some(
                                [group.failure, group.failure + group.latent]
                                    .map(|part| sampler.between(study.probability(part, &group))),
                            );
                        };
                        let tau = tau.uncertain(sampler);
                        Some([tau.clone(), tau])
                    },
                );
            taus.extend(source.tau.clone().map(|tau| (key, tau)));
            source.pool_runs()?;
            sources.push(source);
        }
        study.into_iter().for_each(|study| check_coverage(&sources, study, findings));
        Ok(sources)
    }

    fn cells(
        &self,
        source: &Source,
        sites: Option<(&Study, &[&SiteRuns])>,
        findings: &mut Findings,
    ) -> Result<Option<f64>> {
        let stated = source.agreed("number of cells", |row| row.cells)?.or(self.cells);
        if stated.is_none() && !source.is_per_bit {
            if let Some((study, _)) = sites {
                findings.assume(format!("The cross-section of {} is not for one bit, so it is taken to be that of just the sites in {}.", source.name(), study.name));
            }
            return Ok(Some(1.0));
        }
        if stated.is_some_and(|cells| cells > 1) && !source.is_per_bit {
            findings.warn(
                warning!("the cross-section of {} is taken to be that of one cell", source.name())
                    .help("if it is, write `/bit` after it, or give the `bits` under the beam; if not, leave the cells out"),
            );
        }
        let counted = sites.map(|(study, sites)| study.cells(sites.iter().copied()));
        let cells = match stated.or(counted) {
            None => source.agreed("number of bits", |row| row.bits)?,
            cells => cells,
        };
        if let Some(cells) = cells {
            findings.assume(format!(
                "The cross-section of {} is multiplied by {} bits or cells.",
                source.name(),
                format::count(cells)
            ));
        }
        Ok(cells.map(|cells| cells as f64))
    }
}
