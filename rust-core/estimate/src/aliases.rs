//! Alias inference: forwards through the run, the model says which objects a call put on the path
//! to the value.

use crate::candidates::worth_listing;
use crate::conversation::{Conversation, Halt};
use crate::describe_call;
use crate::prompts::Prompts;
use crate::target::Target;
use recov_bytecode::Kind;
use recov_infer::{AliasQuestion, Place, Recovered};
use recov_provenance::{Handle, Neighbourhood, PossibleAlias};
use recov_run::Run;
use recov_timeline::ObjectId;
use rustc_hash::FxHashSet;

/// Finding the writer matters more, so aliases may take only one in this many of the prompts.
const SHARE_OF_QUESTIONS: usize = 3;

/// What the model has made of the path to the value.
#[derive(Default)]
pub struct Aliases {
    /// As lines for later prompts.
    pub findings: Vec<String>,
    /// The latest object that was found to hold the value itself.
    pub holder: Option<Holder>,
}

pub struct Holder {
    pub object: ObjectId,
    pub path: String,
    /// The value's slot in it: `.count` or `[2]`.
    pub slot: String,
}

/// An object on the path to the value.
struct Waypoint {
    path: String,
    /// Its class, or the object itself.
    remark: Option<String>,
    /// The value's own slot, if the path ends in this object.
    last_slot: Option<String>,
}

/// Adds to the neighbourhood the objects that the model accepts, and those that a call returned.
pub fn infer_aliases<'s>(
    conversation: &mut Conversation<'s>,
    prompts: &mut Prompts<'_, 's>,
    recovered: Option<&Recovered>,
    neighbourhood: &mut Neighbourhood<'s>,
) -> Result<Aliases, Halt> {
    let (run, target) = (prompts.provenance.run(), prompts.target);
    let waypoints = waypoints(run, target, recovered);
    let mut aliases = Aliases::default();
    if let (Some(root), Some(recovered)) = (&target.root, recovered)
        && !recovered.way.is_empty()
    {
        let slots: String = recovered.way.iter().map(|hop| hop.slot.as_str()).collect();
        aliases.findings.push(format!("It is probably held in {}{slots}", root.name));
    }
    let site_of = |alias: &PossibleAlias| run.site_of(run.timeline.call(alias.call).event);
    let most_sites = conversation.estimation.most_questions / SHARE_OF_QUESTIONS;
    let seeks_holder = target.slot.is_none()
        && waypoints.iter().skip(1).any(|waypoint| waypoint.last_slot.is_some());
    let mut asked_sites = FxHashSet::default();
    let mut pending = Vec::new();
    loop {
        pending.extend(neighbourhood.take_possible_aliases());
        pending.retain(|alias| {
            !neighbourhood.has(alias.object) && (alias.has_other_calls || seeks_holder)
        });
        pending.sort();
        let Some(site) = pending.first().map(site_of) else { return Ok(aliases) };
        let mut at_site: Vec<_> = pending.extract_if(.., |alias| site_of(alias) == site).collect();
        if asked_sites.len() < most_sites && asked_sites.insert(site) {
            let listed = worth_listing(run, target, &at_site, |alias| alias.call);
            at_site.retain(|alias| !listed.contains(alias));
            for (object, place) in ask(conversation, prompts, &waypoints, &listed, &aliases)? {
                neighbourhood.add(Handle::Object(object));
                aliases.add(run, object, place, &waypoints);
            }
        }
        for alias in at_site.into_iter().filter(|alias| alias.is_fresh) {
            neighbourhood.add(Handle::Object(alias.object));
        }
    }
}

impl Aliases {
    fn add(&mut self, run: &Run, object: ObjectId, place: Place, waypoints: &[Waypoint]) {
        let name = describe_call::object(run, object);
        let Place::OnTheWay(index) = place else {
            return self.findings.push(format!("Calls on {name} can change it"));
        };
        let Waypoint { path, last_slot, .. } = &waypoints[index];
        self.findings.push(format!("{name} is {path}"));
        if let Some(slot) = last_slot
            && index > 0
        {
            self.holder = Some(Holder { object, path: path.clone(), slot: slot.clone() });
        }
    }
}

/// The objects that the model accepts, of some that one call in the source was given.
fn ask(
    conversation: &mut Conversation<'_>,
    prompts: &mut Prompts<'_, '_>,
    waypoints: &[Waypoint],
    candidates: &[PossibleAlias],
    so_far: &Aliases,
) -> Result<Vec<(ObjectId, Place)>, Halt> {
    let run = prompts.provenance.run();
    let describe_place = |Waypoint { path, remark, .. }: &Waypoint| match remark {
        Some(remark) => format!("{path} ({remark})"),
        None => path.clone(),
    };
    let describe_object = |alias: &PossibleAlias| {
        let object = describe_call::object(run, alias.object);
        format!("{object}, in {}", describe_call::execution(run, alias.call))
    };
    let mut accepted = conversation.ask(&AliasQuestion {
        subject: prompts.subject(&so_far.findings),
        places: waypoints.iter().map(describe_place).collect(),
        call: prompts.call_site(candidates[0].call),
        objects: candidates.iter().map(describe_object).collect(),
        source: prompts.callee_code(candidates[0].call),
    })?;
    accepted.sort_by_key(|alias| alias.object);
    Ok(accepted.into_iter().map(|alias| (candidates[alias.object].object, alias.place)).collect())
}

/// Along the recovered path, or else as the user's expression spells it.
fn waypoints(run: &Run, target: &Target<'_>, recovered: Option<&Recovered>) -> Vec<Waypoint> {
    let Some(root) = &target.root else { return Vec::new() };
    let recovered = recovered.map_or(&[][..], |recovered| &recovered.way);
    let hops: Vec<(&String, Option<&String>)> = if recovered.is_empty() {
        root.accesses.iter().map(|access| (access, None)).collect()
    } else {
        recovered.iter().map(|hop| (&hop.slot, Some(&hop.class))).collect()
    };
    let remark = Some(describe_call::object(run, root.object));
    let mut waypoints = vec![Waypoint { path: root.name.clone(), remark, last_slot: None }];
    for (index, &(slot, class)) in hops.iter().enumerate() {
        let path = waypoints[index].path.clone() + slot;
        let is_last = index + 1 == hops.len();
        if is_last {
            waypoints[index].last_slot = Some(slot.clone());
        }
        // A path may end in an object whose contents are the value, such as a builder's text.
        if !is_last || class.is_some_and(|class| Kind::of_keyword(class).is_none()) {
            waypoints.push(Waypoint { path, remark: class.cloned(), last_slot: None });
        }
    }
    waypoints
}
