//! After a command: from its shadow memory to its footprints and its races.

use std::ops::Range;
use std::sync::Arc;

use ash::vk::AccessFlags2 as Type;
use rustc_hash::{FxHashMap, FxHashSet};
use tuff_spirv::AccessKind;
use tuff_workers::Workers;

use super::layer::{Form, Layer, Race, Swept};
use super::team::{Access, SITES};
use super::{Opening, Recorder, Running};
use crate::finding::{Culprit, Findings, finding};
use crate::hazards::within;
use crate::site::{reads, verb};
use crate::{Footprint, Scope, Spot, Subject};

/// What the shaders of a command have touched.
#[derive(Default)]
pub struct Recorded {
    /// The bytes.
    pub footprints: Vec<Footprint>,
    /// The resources.
    pub subjects: Vec<Arc<dyn Subject>>,
}

impl Recorder {
    /// Reports what the shaders have found since the last call, and makes ready for the next ones.
    ///
    /// # Safety
    ///
    /// No routine that uses this recorder may be running.
    pub unsafe fn finish(&self, workers: &Workers) -> Recorded {
        let Running { windows, mut openings } = std::mem::take(&mut *self.running.lock());
        windows.into_keys().for_each(|name| self.directory.point(name, 0));
        openings.sort_by_key(|it| (it.site.order, it.view.object.element));
        let mut findings = std::mem::take(&mut *self.findings.lock());

        let mut by_layer = FxHashMap::<_, Vec<_>>::default();
        for (layer, opening) in openings.iter().filter_map(|it| Some((it.layer.as_ref()?, it))) {
            by_layer.entry(Arc::as_ptr(layer)).or_default().push(opening);
        }
        let mut footprints = Vec::new();
        for openings in by_layer.values() {
            let Some(layer) = &openings[0].layer else { continue };
            // SAFETY: passed on.
            let swept = unsafe { sweep(layer, openings, workers) };
            swept.races.iter().for_each(|race| describe(race, openings, &mut findings));
            footprints.extend(self.footprints(layer, openings, &swept));
        }
        findings.submit(&self.checker);

        let handles = FxHashSet::from_iter(openings.iter().map(|it| it.view.object.handle));
        let subjects = handles.into_iter().filter_map(|it| self.checker.subject(it)).collect();
        Recorded { footprints, subjects }
    }

    /// One for each object and kind of access, which has the source of the first such instruction.
    fn footprints(&self, layer: &Layer, openings: &[&Opening], swept: &Swept) -> Vec<Footprint> {
        let (mut seen, mut footprints) = (FxHashSet::default(), Vec::new());
        for Opening { site, view, .. } in openings {
            let Some((target, kind)) = site.event.access() else { continue };
            let is_atomic = matches!(kind, AccessKind::Atomic(_));
            let touched = match layer.kind.form {
                Form::Marks { .. } => &swept.touched[0][0],
                Form::Cells { .. } => {
                    &swept.touched[usize::from(kind.writes())][usize::from(is_atomic)]
                }
            };
            let read = reads(kind).then(|| target.read_type());
            for access in
                read.into_iter().chain(kind.writes().then_some(Type::SHADER_STORAGE_WRITE))
            {
                if seen.insert((view.object, view.bytes.clone(), access, is_atomic, kind.writes()))
                {
                    let scope = Scope::new(layer.kind.stage, access);
                    let footprint =
                        Footprint::of_shader(scope, view.object.name(&self.checker), site);
                    footprints.push(footprint.with(within(touched, &view.bytes)));
                }
            }
        }
        footprints
    }
}

/// # Safety
///
/// Nothing else may use the layer.
unsafe fn sweep(layer: &Layer, openings: &[&Opening], workers: &Workers) -> Swept {
    let start = openings.iter().map(|it| it.view.base).min().unwrap_or(0);
    let end = openings.iter().map(|it| it.view.bytes.end).max().unwrap_or(0);
    let runs = layer.take_dirty(start..end.max(start));
    // SAFETY: the runs do not overlap.
    let sweep = |run: &Range<usize>| unsafe { layer.sweep(run.clone()) };
    let mut all = Swept::default();
    workers.map("checking", &runs, sweep).into_iter().for_each(|part| all.extend(part));
    all
}

/// One side of a race.
#[derive(Clone, Copy)]
struct Party<'a> {
    team: u32,
    opening: &'a Opening,
    kind: AccessKind,
}

impl<'a> Party<'a> {
    fn find(cell: u32, address: u64, writes: bool, openings: &[&'a Opening]) -> Option<Self> {
        let Access { team, site } = Access::of(cell);
        openings.iter().filter(|_| cell != 0).find_map(|&opening| {
            let (_, kind) = opening.site.event.access()?;
            let is_it =
                opening.site.racer? % SITES == site && opening.view.bytes.contains(&address);
            (is_it && (kind.writes() || !writes)).then_some(Self { team, opening, kind })
        })
    }

    fn culprit(self) -> Culprit {
        match (Access { team: self.team, site: 0 }).position(self.opening.view.grid) {
            Some([x, y, z]) if self.opening.site.shader.has_workgroup_teams => {
                Culprit::Workgroup([z, y, x])
            }
            position => position.map_or(Culprit::Unknown, Culprit::invocation),
        }
    }
}

/// Blames the later of the two teams, as running them in order would.
fn describe(race: &Race, openings: &[&Opening], findings: &mut Findings) {
    let Some(writer) = Party::find(race.writers, race.address, true, openings) else { return };
    let other = Party::find(race.readers, race.address, false, openings);
    let (this, rival) = match other.filter(|other| other.team != writer.team) {
        Some(other) if other.team > writer.team => (other, Some(writer)),
        other => (writer, other),
    };
    let rival = rival.map_or("an access of another invocation".into(), |rival| {
        let name = rival.culprit().name().unwrap_or_else(|| "another invocation".into());
        let (source, verb) = (&rival.opening.site.source, verb(rival.kind));
        match *source == this.opening.site.source {
            true => format!("the {verb} of {name}"),
            false => format!("the {verb} of {name} at {source}"),
        }
    });
    let verb = verb(this.kind);
    let finding = finding!("data-race", "this {verb} races with {rival}");
    let finding = finding.at(Some(Spot::Texel(race.address)));
    findings.add(this.opening.site, this.opening.view.object, this.culprit(), finding);
}
