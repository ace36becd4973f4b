//! Rules whose body needs their own head, or its classical negation.

use super::{Check, Entry, Finding};
use crate::diagnose::lint::oddities::{Echo, Echoed};
use crate::syntax::squeezed;

pub(crate) const SELF_SUPPORT: Check = Check::new("self-support", "`lit(S,T) :- lit(S,T), tick(T).`")
    .hint_if("the file has more than four such findings");
pub(crate) const SELF_CONTRADICTION: Check = Check::new("self-contradiction", "`fly(X) :- -fly(X).`");

pub(crate) fn check(entry: &Entry<'_>, echo: Echo<'_, '_>) -> Option<Finding> {
    let [head, literal] = [entry.tree.plain_head()?, echo.literal].map(|it| squeezed(&it.written()));
    let place = entry.at(echo.literal.span);
    let finding = match echo.of {
        Echoed::Head => {
            let message = format!("this rule needs {head} to derive {head}");
            let finding = SELF_SUPPORT.warning(place, message, "it can never derive anything new");
            finding.advise("an argument may lack an offset, as in `T-1`, or be the wrong variable")
        }
        Echoed::Complement => {
            let reason = "no answer set has both, so the rule can only act as a constraint";
            let finding =
                SELF_CONTRADICTION.warning(place, format!("this rule derives {head} from {literal}"), reason);
            finding.advise(format!("did you mean not {literal}?"))
        }
        _ => return None,
    };
    Some(finding.beside(echo.earlier.span))
}
