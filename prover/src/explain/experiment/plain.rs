//! A plain trace for a certificate that holds a program. `compare` writes whichever experiment is
//! quick to find and to check; a reader can afford a longer search for a simpler one.

use crate::diagnose::inquiry;
use crate::explain::Detail;
use crate::explain::layout::document::Document;
use crate::explain::replay::distributions;
use crate::explain::wording::names::Names;
use crate::monitor::Monitor;

pub(crate) fn describe(names: &Names<'_>, monitor: &Monitor, document: &mut Document) {
    let search = |sides| inquiry::plain_trace(names.statement, &sides, monitor);
    let Some((nodes, values)) = distributions(names.statement).and_then(search) else { return };
    document.heading("A plain trace");
    document.prose(
        "This simpler experiment also tells the two apart. It is not in the certificate, but the \
         checker has confirmed its values.",
    );
    document.nest("plain_trace", |document| {
        super::describe(names, Some((&nodes, &[])), &values, Detail::Full, monitor, document);
    });
}
