//! Errors and events, found in an ABI by their selectors.

use std::collections::BTreeMap;
use std::fmt;

use alloy_json_abi::{Event, JsonAbi};
use ct_source::text::joined;
use revm::primitives::{B256, Log};

use super::{Field, Parameter, decode};

/// An error or an event, with its arguments.
#[derive(Clone, Debug)]
pub(crate) struct Decoded {
    pub name: String,
    pub signature: String,
    pub fields: Vec<Field>,
}

impl Decoded {
    /// The error of a revert, if the ABI has its selector and the data fits its types.
    pub fn error(abi: &JsonAbi, data: &[u8]) -> Option<Self> {
        let (selector, arguments) = data.split_first_chunk::<4>()?;
        let error = abi.errors().find(|error| error.selector() == selector)?;
        let fields = decode::fields(&Parameter::list(&error.inputs).ok()?, arguments).ok()?;
        Some(Self { name: error.name.clone(), signature: error.signature(), fields })
    }

    /// The event of each log. An anonymous event has no topic to be found by.
    pub fn events(abi: &JsonAbi, logs: &[Log]) -> Vec<Option<Self>> {
        // Two events share a topic if they differ only in what is indexed.
        let mut by_topic: BTreeMap<B256, Vec<&Event>> = BTreeMap::new();
        for event in abi.events().filter(|event| !event.anonymous) {
            by_topic.entry(event.selector()).or_default().push(event);
        }
        let event_of = |log: &Log| {
            let candidates = by_topic.get(log.topics().first()?)?;
            candidates.iter().find_map(|event| Self::event(event, log))
        };
        logs.iter().map(event_of).collect()
    }

    fn event(event: &Event, log: &Log) -> Option<Self> {
        if log.topics().len() != event.num_topics() {
            return None;
        }
        let mut in_topics = Vec::new();
        let mut in_data = Vec::new();
        for input in &event.inputs {
            let parameter = Parameter::new(&input.name, &input.selector_type()).ok()?;
            if input.indexed {
                let topic = log.topics()[1 + in_topics.len()];
                in_topics.push(decode::topic(&parameter, topic).ok()?);
            } else {
                in_data.push(parameter);
            }
        }
        let mut in_topics = in_topics.into_iter();
        let mut in_data = decode::fields(&in_data, &log.data.data).ok()?.into_iter();
        let mut fields = Vec::new();
        for input in &event.inputs {
            fields.push(if input.indexed { in_topics.next()? } else { in_data.next()? });
        }
        Some(Self { name: event.name.clone(), signature: event.signature(), fields })
    }
}

impl fmt::Display for Decoded {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}({})", self.name, joined(self.fields.iter().map(|field| &field.value)))
    }
}
