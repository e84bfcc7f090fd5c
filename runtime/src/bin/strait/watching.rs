//! `--trace` and `--tree`.

use crate::arguments::Options;
use crate::messages::remark;
use std::io::Write;
use strait::Error;
use strait::internal::Watch;

/// Standard error, for whole lines, clear of the progress line.
struct Remarks;

impl Write for Remarks {
    fn write(&mut self, line: &[u8]) -> std::io::Result<usize> {
        remark(String::from_utf8_lossy(line).trim_end());
        Ok(line.len())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

pub fn watch_for(options: &Options) -> Option<Watch> {
    let trace = options.trace.then(|| Box::new(Remarks) as Box<dyn Write + Send>);
    (options.trace || options.tree.is_some()).then(|| Watch::new(trace))
}

/// Writes the picture of the search that has just ended, if one is asked for.
pub fn write_tree(options: &Options, watch: &Watch, is_exhausted: bool) -> Result<(), Error> {
    let Some((path, drawing)) = &options.tree else { return Ok(()) };
    let Some(picture) = watch.draw(*drawing, is_exhausted) else { return Ok(()) };
    let failed = |source| Error::File { action: "write", path: path.clone(), source };
    std::fs::write(path, picture).map_err(failed)
}
