//! How a flag takes the place of a campaign's key.

/// Overrides `setting` if its flag was given.
pub fn set<T>(setting: &mut T, flag: Option<T>) {
    if let Some(value) = flag {
        *setting = value;
    }
}

pub fn set_list<T>(setting: &mut Vec<T>, flags: Vec<T>) {
    set(setting, Some(flags).filter(|flags| !flags.is_empty()));
}
