//! Alias inference: forwards through the run, the model says which objects a call put on the way
//! to the value.

use super::inquiry::Halt;
use super::{Inquiry, Target};
use crate::handles::{Handle, Link, Neighbourhood};
use recov_bytecode::Kind;
use recov_infer::{AliasQuestion, Place, Recovered};
use recov_timeline::ObjectId;
use rustc_hash::FxHashSet;

/// Finding the writer matters more, so aliases may take only one in this many of the questions.
const SHARE_OF_QUESTIONS: usize = 3;

/// What the model has made of the way to the value.
#[derive(Default)]
pub struct Aliases {
    /// As lines for later prompts.
    pub findings: Vec<String>,
    /// The latest object found to hold the value itself, its path, and the value's slot in it.
    pub holder: Option<(ObjectId, String, String)>,
}

/// An object on the way to the value.
struct Stop {
    path: String,
    /// Its class, or the object itself.
    remark: Option<String>,
    /// The value's own slot, if the way ends in this object.
    last_slot: Option<String>,
}

impl<'s> Inquiry<'s> {
    pub(super) fn infer_aliases(
        &mut self,
        target: &Target<'s>,
        recovered: Option<&Recovered>,
        near: &mut Neighbourhood<'s>,
    ) -> Result<Aliases, Halt> {
        let session = self.session;
        let (stops, mut aliases) = (self.stops(target, recovered), Aliases::default());
        if let (Some(root), Some(recovered)) =
            (&target.root, recovered.filter(|one| !one.way.is_empty()))
        {
            let slots: String = recovered.way.iter().map(|hop| hop.slot.as_str()).collect();
            aliases.findings.push(format!("It is probably held in {}{slots}", root.name));
        }
        let site_of = |link: &Link| session.site_of(session.timeline[link.call].event);
        let most_sites = self.estimation.most_questions / SHARE_OF_QUESTIONS;
        let seeks_holder =
            target.slot.is_none() && stops.iter().skip(1).any(|stop| stop.last_slot.is_some());
        let (mut asked, mut pending) = (FxHashSet::default(), Vec::new());
        loop {
            pending.extend(near.take_links());
            pending.retain(|link| !near.has(link.object) && (link.has_other_calls || seeks_holder));
            pending.sort();
            let Some(site) = pending.first().map(site_of) else { return Ok(aliases) };
            let mut links: Vec<Link> =
                pending.extract_if(.., |link| site_of(link) == site).collect();
            if asked.len() < most_sites && asked.insert(site) {
                let listed = session.worth_listing(target, &links, |link| link.call);
                links.retain(|link| !listed.contains(link));
                self.ask_about_links(target, &stops, &listed, near, &mut aliases)?;
            }
            for link in links.into_iter().filter(|link| link.is_fresh) {
                near.add(Handle::Object(link.object));
            }
        }
    }

    fn ask_about_links(
        &mut self,
        target: &Target<'s>,
        stops: &[Stop],
        links: &[Link],
        near: &mut Neighbourhood<'s>,
        aliases: &mut Aliases,
    ) -> Result<(), Halt> {
        let session = self.session;
        let place = |stop: &Stop| {
            stop.remark
                .as_ref()
                .map_or(stop.path.clone(), |remark| format!("{} ({remark})", stop.path))
        };
        let object = |link: &Link| {
            format!(
                "{}, in {}",
                session.describe_object(link.object),
                session.describe_execution(link.call)
            )
        };
        let mut found = self.ask(&AliasQuestion {
            subject: session.describe_target(target, &aliases.findings),
            places: stops.iter().map(place).collect(),
            call: session.describe_site(links[0].call),
            objects: links.iter().map(object).collect(),
            source: session.callee_source(links[0].call),
        })?;
        found.sort_by_key(|alias| alias.object);
        for alias in found {
            let object = links[alias.object].object;
            let name = session.describe_object(object);
            near.add(Handle::Object(object));
            let Place::OnTheWay(index) = alias.place else {
                aliases.findings.push(format!("Calls on {name} can change it"));
                continue;
            };
            let Stop { path, last_slot, .. } = &stops[index];
            aliases.findings.push(format!("{name} is {path}"));
            if let Some(slot) = last_slot.clone().filter(|_| index > 0) {
                aliases.holder = Some((object, path.clone(), slot));
            }
        }
        Ok(())
    }

    /// By the recovered way, or else as the question spells it.
    fn stops(&self, target: &Target<'s>, recovered: Option<&Recovered>) -> Vec<Stop> {
        let Some(root) = &target.root else { return Vec::new() };
        let way = recovered.map_or(&[][..], |recovered| &recovered.way);
        let hops: Vec<(&String, Option<&String>)> = if way.is_empty() {
            root.accesses.iter().map(|access| (access, None)).collect()
        } else {
            way.iter().map(|hop| (&hop.slot, Some(&hop.class))).collect()
        };
        let remark = Some(self.session.describe_object(root.object));
        let mut stops = vec![Stop { path: root.name.clone(), remark, last_slot: None }];
        for (index, &(slot, class)) in hops.iter().enumerate() {
            let path = stops[index].path.clone() + slot;
            if index + 1 < hops.len() {
                stops.push(Stop { path, remark: class.cloned(), last_slot: None });
                continue;
            }
            stops[index].last_slot = Some(slot.clone());
            // What a computed value is made from, such as a builder's text, lies beyond the way.
            if class.is_some_and(|class| Kind::of_keyword(class).is_none()) {
                stops.push(Stop { path, remark: class.cloned(), last_slot: None });
            }
        }
        stops
    }
}
