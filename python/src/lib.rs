//! The native half of the Python package. It is private: `aspkern/*.py` gives it its public shape.

mod answers;
mod work;

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;

use aspkern::{
    BigUint, CountOptions, EquivOptions, Format, GraphKind, GraphOptions, Input, Kernel, NormalForm, Notion,
    Part, ThreeKernel,
};
use pyo3::prelude::*;

use answers::{Answers, Settings};
use work::{Limits, choose, run};

#[pyclass(frozen)]
struct Program(Arc<aspkern::Program>);

/// The core, the expansion, the standalone program if the format has one, and the core's three sizes.
type Written = (String, String, Option<String>, usize, usize, usize);
/// The count, the marginals and the samples.
type Counted = (BigUint, Vec<(String, BigUint)>, Vec<Vec<String>>);

fn written(form: &NormalForm<'_>, format: Format) -> aspkern::Result<Written> {
    let text = |part| {
        let mut bytes = Vec::new();
        form.write(part, &mut bytes).map(|()| String::from_utf8_lossy(&bytes).into_owned())
    };
    let standalone = text(Part::Standalone(format)).ok();
    Ok((
        text(Part::Core(format))?,
        text(Part::Expansion)?,
        standalone,
        form.atom_count(),
        form.rule_count(),
        form.size(),
    ))
}

macro_rules! json {
    ($value:expr) => {
        serde_json::to_string(&$value).expect("results have string keys only")
    };
}

#[pymethods]
impl Program {
    #[new]
    fn new(
        py: Python<'_>,
        files: Vec<PathBuf>,
        texts: Vec<(String, Vec<u8>)>,
        constants: Vec<(String, String)>,
        grounder: Option<String>,
        ground_limit: Option<u64>,
        limits: Limits,
    ) -> PyResult<Self> {
        let mut input = Input::new();
        for file in files {
            input = input.file(file);
        }
        for (name, text) in texts {
            input = input.text(name, text);
        }
        for (name, value) in &constants {
            input = input.constant(name, value);
        }
        if let Some(command) = grounder {
            input = input.grounder(command);
        }
        if let Some(limit) = ground_limit {
            input = input.ground_limit(limit);
        }

        run(py, limits, move |budget| input.load(budget)).map(|program| Self(Arc::new(program)))
    }

    #[staticmethod]
    fn observed(py: Python<'_>, aspif: Vec<u8>) -> PyResult<Self> {
        run(py, Limits::default(), move |_| aspkern::load_observed(&aspif))
            .map(|program| Self(Arc::new(program)))
    }

    fn warnings(&self) -> Vec<String> {
        self.0.warnings().to_vec()
    }

    fn well_founded_model(&self, py: Python<'_>) -> PyResult<[Vec<String>; 3]> {
        let program = Arc::clone(&self.0);
        let model = run(py, Limits::default(), move |_| Ok(aspkern::well_founded_model(&program)))?;
        Ok([model.true_atoms, model.false_atoms, model.undefined_atoms])
    }

    fn normal_form(&self, py: Python<'_>, three: bool, format: &str, limits: Limits) -> PyResult<Written> {
        let formats = [
            ("lp", Format::Lp),
            ("aspif", Format::Aspif),
            ("smodels", Format::Smodels),
            ("dimacs", Format::Dimacs),
        ];
        let format = choose(py, format, &formats)?;

        let program = Arc::clone(&self.0);
        run(py, limits, move |budget| match three {
            true => written(&*ThreeKernel::new(&program, budget)?, format),
            false => written(&*Kernel::new(&program, budget)?, format),
        })
    }

    fn solve(&self, py: Python<'_>, settings: Settings, limits: Limits) -> PyResult<Answers> {
        Answers::start(py, Arc::clone(&self.0), settings, limits)
    }

    /// `sampling` is the number of samples and their seed.
    fn count(
        &self,
        py: Python<'_>,
        project: bool,
        assume: Vec<String>,
        marginals: bool,
        sampling: (usize, u64),
        limits: Limits,
    ) -> PyResult<Counted> {
        let mut options = CountOptions::default();
        options.project = project;
        options.assumptions = assume;
        options.marginals = marginals;
        (options.samples, options.seed) = sampling;

        let program = Arc::clone(&self.0);
        let count = run(py, limits, move |budget| aspkern::count(&program, &options, budget))?;
        Ok((count.total, count.marginals, count.samples))
    }

    /// The report, its JSON, and the core.
    fn explain(
        &self,
        py: Python<'_>,
        expect: Vec<String>,
        limits: Limits,
    ) -> PyResult<(String, String, Option<String>)> {
        let program = Arc::clone(&self.0);
        run(py, limits, move |budget| {
            let explanation =
                aspkern::explain(&program, &expect.iter().map(String::as_str).collect::<Vec<_>>(), budget)?;
            Ok((explanation.to_string(), json!(explanation), explanation.core().map(str::to_owned)))
        })
    }

    /// The report and its JSON.
    fn equiv(
        &self,
        py: Python<'_>,
        other: &Program,
        notion: &str,
        on: Vec<String>,
        limits: Limits,
    ) -> PyResult<(String, String)> {
        let notions =
            [("answer_sets", Notion::AnswerSets), ("inputs", Notion::Inputs), ("strong", Notion::Strong)];
        let mut options = EquivOptions::default();
        options.notion = choose(py, notion, &notions)?;
        options.on = on;

        let (first, second) = (Arc::clone(&self.0), Arc::clone(&other.0));
        run(py, limits, move |budget| {
            aspkern::equiv(&first, &second, &options, budget)
                .map(|result| (result.to_string(), json!(result)))
        })
    }

    /// DOT, SVG and JSON.
    fn graph(
        &self,
        py: Python<'_>,
        kind: &str,
        around: Vec<String>,
        conflict: bool,
        max_nodes: usize,
        limits: Limits,
    ) -> PyResult<[String; 3]> {
        let kinds = [
            ("predicates", GraphKind::Predicates),
            ("atoms", GraphKind::Atoms),
            ("edg", GraphKind::Edg),
            ("coloured_edg", GraphKind::ColouredEdg),
            ("cycles", GraphKind::Cycles),
        ];
        let mut options = GraphOptions::default();
        options.kind = choose(py, kind, &kinds)?;
        options.around = around;
        options.around_conflict = conflict;
        options.max_nodes = max_nodes;

        let program = Arc::clone(&self.0);
        run(py, limits, move |budget| {
            aspkern::graph(&program, &options, budget)
                .map(|graph| [graph.to_dot(), graph.to_svg(), json!(graph)])
        })
    }

    fn split(&self, py: Python<'_>, parts: usize, project: bool, limits: Limits) -> PyResult<Vec<String>> {
        let program = Arc::clone(&self.0);
        run(py, limits, move |budget| {
            let split = aspkern::split(&program, parts, project, budget)?;
            let text = |part| {
                let mut bytes = Vec::new();
                split.write(part, &mut bytes).map(|()| String::from_utf8_lossy(&bytes).into_owned())
            };
            (0..split.part_count()).map(text).collect()
        })
    }
}

/// Runs the command, which ends the process.
#[pyfunction]
fn run_command(py: Python<'_>, arguments: Vec<OsString>) {
    py.detach(|| aspkern::run_command(arguments))
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<Program>()?;
    module.add_class::<Answers>()?;
    module.add_function(wrap_pyfunction!(run_command, module)?)
}
