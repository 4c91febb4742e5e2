//! Reports on data whose truth is known, and the page that tells them.

use serde_json::Value;

use crate::{Folder, warning_kinds};

fn findings(report: &Value) -> &[Value] {
    report["findings"].as_array().unwrap()
}

fn topics(report: &Value) -> String {
    Vec::from_iter(findings(report).iter().map(|finding| finding["topic"].as_str().unwrap()))
        .join(" ")
}

#[track_caller]
fn finding<'a>(report: &'a Value, topic: &str) -> &'a Value {
    let found = findings(report).iter().find(|finding| finding["topic"] == topic);
    assert!(found.is_some(), "no {topic} among {}", topics(report));
    found.unwrap()
}

#[track_caller]
fn assert_says(report: &Value, topic: &str, expected: &str) {
    let found = finding(report, topic);
    assert!(found["text"].as_str().unwrap().contains(expected), "{found:#}");
    assert!(found["error"].is_null(), "{found:#}");
}

fn pattern_report(model: &str) -> Value {
    let folder = Folder::new();
    folder.text(&format!("pp simulate --model {model} --window 0,1,0,1 -o points.csv"));
    folder.json("pp report points.csv --window 0,1,0,1")
}

fn field_report(model: &str) -> Value {
    let folder = Folder::new();
    folder.text(&format!("geostat simulate --model \"{model}\" --grid 15,15 -o field.csv"));
    folder.json("geostat report field.csv --formula \"sim1 ~ 1\"")
}

/// `sim1` follows the model, on a grid that has the column `x`.
fn lattice_report(model: &str) -> Value {
    let folder = Folder::new();
    folder.text(&format!("lattice simulate --grid 16,16 --model {model} -o cells.csv"));
    folder.json("lattice report cells.csv --formula \"sim1 ~ x\"")
}

#[test]
fn random_points_give_no_finding() {
    // One random pattern in twenty is rejected, and so is that of the default seed.
    let report = pattern_report("binomial --param n=120 --seed 2");
    assert_eq!(topics(&report), "data intensity neighbours interaction");
    assert_says(&report, "data", "120 points, or 120 per square unit");
    assert_says(&report, "intensity", "no evidence");
    assert_says(&report, "neighbours", "consistent with random points");
    assert_says(&report, "interaction", "consistent with complete spatial randomness");
}

#[test]
fn clusters_regularity_and_a_trend_are_told_apart() {
    let clustered = pattern_report("thomas --param kappa=25,sigma=0.015,mu=5");
    assert_says(&clustered, "neighbours", "closer");
    assert_says(&clustered, "interaction", "it is clustered");
    assert_says(&clustered, "inhomogeneous", "it is more clustered");

    let regular = pattern_report("ssi --param radius=0.06,n=100");
    assert_says(&regular, "intensity", "no evidence");
    assert_says(&regular, "neighbours", "further apart");
    assert_says(&regular, "interaction", "it is regular");

    let sloping = pattern_report("poisson --trend x --coefficients 3.5,2.5");
    assert_says(&sloping, "intensity", "are spread unevenly:");
    assert_says(&sloping, "inhomogeneous", "enough to explain");
}

#[test]
fn marks_are_taken_as_types_or_as_measurements() {
    let folder = Folder::new();
    folder.text("pp simulate --model binomial --param n=100 --window 0,1,0,1 -o plain.csv");
    let plain = folder.read("plain.csv");
    let (header, rows) = plain.split_once('\n').unwrap();
    let column = header.split(',').position(|name| name == "x").unwrap();
    let marked = rows.lines().enumerate().map(|(row, line)| {
        let x: f64 = line.split(',').nth(column).unwrap().parse().unwrap();
        format!("{line},{},{},{x},{}\n", if x < 0.5 { "west" } else { "east" }, row % 2, row + 1)
    });
    let table = format!("{header},side,turn,along,order\n{}", String::from_iter(marked));
    let folder = folder.with("marked.csv", &table);
    let by = |marks| folder.json(&format!("pp report marked.csv --window 0,1,0,1 --marks {marks}"));
    assert_says(&by("side"), "types", "keep together");
    assert_says(&by("turn"), "types", "no evidence");
    assert_says(&by("along"), "mark-variogram", "are more alike");
    assert_says(&by("order"), "mark-variogram", "no evidence");
    assert!(topics(&by("side --type west")).starts_with("data intensity"));
}

#[test]
fn noise_is_not_kriged() {
    let report = field_report("nugget(1)");
    assert_eq!(topics(&report), "data dependence model");
    assert_says(&report, "dependence", "no evidence");
    assert_says(&report, "model", "no map is drawn");
}

#[test]
fn anisotropy_is_found_only_where_it_is() {
    let round = field_report("nugget(0.1) + exponential(1, 0.15)");
    assert_says(&round, "dependence", "pairs are more alike");
    assert_says(&round, "anisotropy", "no evidence");
    assert_says(&round, "validation", "about as they should");

    let long = field_report("nugget(0.05) + exponential(1, 0.4, angle=90, ratio=0.2)");
    assert_says(&long, "anisotropy", "roughly east–west");
    let is_turned = |report| finding(report, "kriging")["commands"].to_string().contains("angle=");
    assert!(is_turned(&long) && !is_turned(&round));
}

#[test]
fn skewness_and_a_trend_without_targets_name_their_remedies() {
    let report = Folder::new().json("geostat report datasets/meuse.csv --formula \"zinc ~ dist\"");
    assert_says(&report, "data", "try the logarithm");
    assert_says(&report, "model", "zinc falls with dist");
    assert_says(&report, "kriging", "needs dist at each place");
}

#[test]
fn areas_get_a_spatial_model_only_if_they_need_one() {
    let independent = lattice_report("error --param lambda=0,variance=1");
    assert_eq!(topics(&independent), "data neighbours autocorrelation clusters regression");
    assert_says(&independent, "autocorrelation", "no evidence");
    assert_says(&independent, "clusters", "no single area");
    assert_says(&independent, "regression", "least squares will do");

    let alike = lattice_report("error --param lambda=0.8,variance=1");
    assert_says(&alike, "autocorrelation", "more alike");
    assert_says(&alike, "clusters", "areas stand out");
    assert_says(&alike, "model", "p < 0.0001");
    let unlike = lattice_report("error --param lambda=-0.9,variance=1");
    assert_says(&unlike, "autocorrelation", "differ more");
}

#[test]
fn columbus_and_north_carolina_have_their_known_results() {
    let folder = Folder::new();
    let crime =
        folder.json("lattice report datasets/columbus.geojson --formula \"CRIME ~ INC + HOVAL\"");
    assert_says(&crime, "autocorrelation", "Moran's I is 0.5,");
    assert_says(&crime, "regression", "favour a spatial lag model");
    assert_says(&crime, "model", "ρ = 0.423");
    assert_says(&crime, "model", "falls with INC and HOVAL");

    let deaths =
        folder.json("lattice report datasets/nc-sids.geojson --value SID74 --population BIR74");
    assert_says(&deaths, "data", "667 cases in 100 areas");
    assert_says(&deaths, "autocorrelation", "Moran's I is 0.249");
    assert_says(&deaths, "risk", "wholly above 1");
}

/// Areas in a row, whose file, column and ids would all upset HTML and a shell.
const AWKWARD_FILE: &str = "-it's <u>$HOME.csv";
const AWKWARD_COLUMN: &str = "<i>a&b $(x)";

fn awkward_report() -> (Folder, Value) {
    let rows =
        (0..40).map(|row| format!("<s>{row},{row},{},{}\n", row % 3, (row / 8) * 10 + row % 5));
    let table = format!("name,x,y,{AWKWARD_COLUMN}\n{}", String::from_iter(rows));
    let folder = Folder::new().with(AWKWARD_FILE, &table);
    let mut command =
        folder.command("lattice report --neighbours knn:6 --id name --seed 7 --json -o page.html");
    command.args(["--unit", "\"><q>", "--value", AWKWARD_COLUMN, "--", AWKWARD_FILE]);
    let report = serde_json::from_slice(&command.output().unwrap().stdout).unwrap();
    (folder, report)
}

#[test]
#[cfg(unix)]
fn the_page_holds_text_as_text_and_needs_nothing_else() {
    let (folder, report) = awkward_report();
    assert_says(&report, "clusters", "stand out");
    let page = folder.read("page.html");
    for tag in ["u", "i", "s", "q"] {
        assert!(
            page.contains(&format!("&lt;{tag}&gt;")) && !page.contains(&format!("<{tag}>")),
            "{tag}"
        );
    }
    let mut targets = page.split("href=\"").skip(1);
    assert!(targets.all(|target| target.starts_with('#') || target.starts_with("data:image/png")));
    assert!(["<script", "src=", "url("].iter().all(|other| !page.contains(other)));
    assert_eq!(page.matches("<svg").count(), 6);
}

/// Runs the commands that a finding prints, through a shell, and gives their results.
#[cfg(unix)]
#[track_caller]
fn repeat<const N: usize>(folder: &Folder, report: &Value, topic: &str) -> [Value; N] {
    let run = |line: &Value| -> Value {
        let script =
            format!("spatial() {{ \"$SPATIAL\" \"$@\"; }}; {} --json", line.as_str().unwrap());
        let mut shell = std::process::Command::new("sh");
        shell.args(["-c", &script]).env("SPATIAL", env!("CARGO_BIN_EXE_spatial"));
        let output = shell.current_dir(folder.path("")).output().unwrap();
        assert!(output.status.success(), "{line}\n{}", String::from_utf8_lossy(&output.stderr));
        serde_json::from_slice(&output.stdout).unwrap()
    };
    let commands = finding(report, topic)["commands"].as_array().unwrap();
    Vec::from_iter(commands.iter().map(run)).try_into().unwrap()
}

/// Checks that the number after some words of a finding or its notes is `value`, to the digits that it has.
#[cfg(unix)]
#[track_caller]
fn assert_quotes(report: &Value, topic: &str, words: &str, value: impl Into<Value>) {
    let (told, value) = (finding(report, topic).to_string(), value.into().as_f64().unwrap());
    let after = told.split_once(words).map_or("", |(_, after)| after);
    let number = after.split([' ', ',', ')']).next().unwrap().trim_end_matches('.');
    let decimals = number.split_once('.').map_or(0, |(_, decimals)| decimals.len());
    assert_eq!(number.replace('−', "-"), format!("{value:.decimals$}"), "{words}: {told}");
}

#[test]
#[cfg(unix)]
fn a_shell_repeats_each_step_of_a_lattice_report() {
    let (folder, report) = awkward_report();
    let [weights] = repeat(&folder, &report, "neighbours");
    let [moran, _] = repeat(&folder, &report, "autocorrelation");
    assert_eq!((&weights["neighbours"], &moran["seed"]), (&"knn:6".into(), &7.into()));
    assert_quotes(&report, "autocorrelation", "I is ", moran["statistic"].clone());
    let [local] = repeat(&folder, &report, "clusters");
    let high = local["cluster"].as_array().unwrap().iter().filter(|kind| *kind == "high-high");
    assert_says(&report, "clusters", &format!("{} high among high", high.count()));
}

#[test]
#[cfg(unix)]
fn a_shell_repeats_each_step_of_a_point_pattern_report() {
    // Random points have p-values far from their least, which would betray another seed or setting.
    let folder = Folder::new();
    folder.text("pp simulate --model binomial --param n=80 --window 0,2,0,1 --seed 2 -o p.csv");
    let report = folder.json("pp report p.csv --window 0,2,0,1 --seed 7");
    let [quadrats, map] = repeat(&folder, &report, "intensity");
    let [g, clark_evans] = repeat(&folder, &report, "neighbours");
    let [l] = repeat(&folder, &report, "interaction");
    for (topic, words, value) in [
        ("intensity", "(p = ", &quadrats["p_value"]),
        ("intensity", "chi-square is ", &quadrats["statistic"]),
        ("intensity", "bandwidth of ", &map["bandwidth"]),
        ("neighbours", "(p = ", &g["p_value"]),
        ("neighbours", "Evans's test, p = ", &clark_evans["p_value"]),
        ("interaction", "(p = ", &l["p_value"]),
    ] {
        assert_quotes(&report, topic, words, value.clone());
    }
}

#[test]
#[cfg(unix)]
fn a_shell_repeats_each_step_of_a_geostatistics_report() {
    let folder = Folder::new();
    let line = "geostat report datasets/meuse.csv --formula \"log(om) ~ dist\" --seed 7";
    let report = folder.json(&format!("{line} --at datasets/meuse-grid.csv"));
    let least = |values: Vec<f64>| values.into_iter().fold(f64::INFINITY, f64::min);
    let [shuffled] = repeat(&folder, &report, "dependence");
    assert_quotes(&report, "dependence", "(p = ", shuffled["p_value"].clone());

    let fits: [Value; 4] = repeat(&folder, &report, "model");
    let aics = fits.map(|fit| fit["aic"].as_f64().unwrap());
    assert_quotes(&report, "model", "an AIC ", aics[0] - least(aics.into()));
    // The two parameters of anisotropy make the statistic chi-square on two degrees of freedom.
    let [_, turned] = repeat(&folder, &report, "anisotropy");
    let statistic = least(aics.into()) - turned["aic"].as_f64().unwrap() + 4.0;
    assert_quotes(&report, "anisotropy", "(p = ", (-statistic / 2.0).exp());

    let [validation] = repeat(&folder, &report, "validation");
    assert_quotes(&report, "validation", "typical error of ", validation["rmse"].clone());
    let [map] = repeat(&folder, &report, "kriging");
    assert_quotes(&report, "kriging", "runs from ", least(crate::numbers(&map["mean"])));
}

#[test]
fn a_failed_step_is_told_and_the_rest_stand() {
    let folder = Folder::new();
    let line = "lattice report datasets/columbus.geojson --formula \"CRIME ~ INC + I(2 * INC)\"";
    let report = folder.json(&format!("{line} -o page.html"));
    assert_says(&report, "autocorrelation", "more alike");
    assert!(finding(&report, "regression")["error"].as_str().unwrap().contains("INC"));
    assert_eq!(warning_kinds(&report), ["undefined_values"]);
    assert!(folder.read("page.html").contains("A step failed:"));
}

#[test]
fn only_o_writes_a_page_and_only_of_usable_data() {
    let folder = Folder::new().with("one.csv", "x,y\n0.5,0.5\n");
    let summary = folder.text("pp report datasets/cells.csv --window 0,1,0,1");
    assert!(summary.contains("it is regular") && summary.contains("-o report.html"), "{summary}");
    folder.assert_fails("pp report datasets/cells.csv -o page.csv", 2, ".html");
    folder.assert_fails("pp report datasets/pyramidal.csv --by subject", 2, "leave out --by");
    folder.assert_fails("pp report one.csv --window 0,1,0,1 -o page.html", 1, "points");
    folder.assert_fails("geostat report datasets/meuse.csv -o page.html", 2, "--formula");
    folder.assert_fails(
        "lattice report datasets/columbus.geojson --formula \"CRIME ~ NO\"",
        1,
        "NO",
    );
    let line = "geostat report datasets/meuse.csv --formula \"zinc ~ 1\" --at in.json -o in.json";
    let folder = folder.with("in.json", "{}");
    folder.assert_fails(line, 2, "is an input");
    assert_eq!(folder.path("").read_dir().unwrap().count(), 2);
}

#[test]
fn many_points_get_fewer_simulations_and_are_told_so() {
    let report = pattern_report("binomial --param n=2001");
    assert!(
        finding(&report, "interaction")["commands"][0].as_str().unwrap().ends_with("--nsim 199")
    );
    assert!(report["assumptions"].to_string().contains("can be below 0.005"));
}
