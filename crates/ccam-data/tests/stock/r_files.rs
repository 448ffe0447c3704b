//! Saved fits of SAM, in the files that R writes.

use crate::drafts::{import, sam};
use crate::support::{assert_refused, bare, in_repository};
use approx::assert_abs_diff_eq;
use ccam_data::{Result, SavedSam};
use std::io::{Read, Write};
use std::path::Path;

const FIT: &str = "fixtures/sam-fit/fit.rds";

fn parse(bytes: &[u8]) -> Result<SavedSam> {
    SavedSam::parse(bytes, Path::new("fit.rds"), None)
}

fn unpacked_fit() -> Vec<u8> {
    let (file, mut bytes) = (std::fs::File::open(in_repository(FIT)).unwrap(), Vec::new());
    flate2::read::GzDecoder::new(file)
        .read_to_end(&mut bytes)
        .unwrap();
    bytes
}

/// A file of format 2, whose object is these integers.
fn file_of(integers: impl IntoIterator<Item = i32>) -> Vec<u8> {
    let integers = [2, 0, 0].into_iter().chain(integers);
    b"X\n"
        .iter()
        .copied()
        .chain(integers.flat_map(i32::to_be_bytes))
        .collect()
}

#[test]
fn a_saved_fit_gives_the_stock_of_its_folder_and_its_map() {
    let saved = SavedSam::read(in_repository(FIT), None).unwrap();
    let (mut stock, mut expected) = (bare(saved.stock), import(&sam()).unwrap().0);
    assert_eq!(
        std::mem::take(&mut stock.fixed),
        [("atanh_rho_f".into(), 1.5)].into()
    );
    let link = (
        "log_sd_index_spring_trawl_1".into(),
        "log_sd_index_larvae".into(),
    );
    assert_eq!(std::mem::take(&mut stock.shared), [link].into());
    expected.name = "fit".into();
    assert_eq!(stock, expected);
    assert_eq!(saved.parameters["log_q_autumn_trawl_age2"], -5.5);
    assert_eq!(saved.parameters["log_scale_2010_age3"], 0.1);
    assert_abs_diff_eq!(saved.log_n[(20, 4)], 8.6, epsilon = 1e-12);
}

#[test]
fn a_damaged_file_is_refused_without_a_panic() {
    let (packed, bytes) = (std::fs::read(in_repository(FIT)).unwrap(), unpacked_fit());
    assert_refused(parse(&packed[..packed.len() - 4]), &["fit.rds", "damaged"]);
    assert_refused(parse(b"year,1,2\n2001,5,6\n"), &["not a file of R's"]);
    assert_refused(parse(&file_of([254])), &["no fit of SAM"]);
    for at in (30..bytes.len()).step_by(97) {
        assert_refused(parse(&bytes[..at]), &["ends too soon"]);
        let mut changed = bytes.clone();
        changed[at] ^= 0x41;
        if let Ok(saved) = parse(&changed) {
            saved.stock.validate().unwrap();
        }
    }
}

#[test]
fn names_are_read_in_the_encoding_that_r_gave_them() {
    let (pair, symbol, string, null) = (2 | 1 << 10, 1, 9, 254);
    for (native, marks, name) in [
        ("CP1252", 0, "œufs"),
        ("CP1250", 0, "śufs"),
        ("CP1250", 1 << 14, "œufs"),
    ] {
        let integers = |list: &[i32]| Vec::from_iter(list.iter().flat_map(|one| one.to_be_bytes()));
        let file = [
            &b"RDX3\nX\n"[..],
            &integers(&[3, 0, 0, 6]),
            native.as_bytes(),
            &integers(&[pair, symbol, string | marks, 4]),
            b"\x9cufs",
            &integers(&[null, null]),
        ];
        assert_refused(parse(&file.concat()), &[&format!("only `{name}`")]);
    }
    assert_refused(parse(b"A\n2\n0\n0\n14\n1\n0x1p+0\n"), &["ascii = NA"]);
}

#[test]
fn a_bomb_and_endless_nesting_meet_their_limits() {
    let (list, reals, null) = (19, 14, 254);
    assert_refused(
        parse(&file_of([list, 1].repeat(100_000))),
        &["2000 levels of nesting"],
    );
    assert_refused(
        parse(&file_of([list, 1].repeat(1999).into_iter().chain([null]))),
        &["no fit of SAM"],
    );
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(&file_of([reals, i32::MAX, 0, 0])).unwrap();
    assert_refused(parse(&packer.finish().unwrap()), &["1000 MB once unpacked"]);
}

/// Saves the fit in every way, with the object of a compiled TMB model in place of its own.
const RESAVE: &str = r##"
fit <- readRDS(commandArgs(TRUE))
writeLines(c("#include <TMB.hpp>", "template<class Type> Type objective_function<Type>::operator()() {",
  "PARAMETER(itrans_rho); PARAMETER_VECTOR(logSdLogObs); PARAMETER(u);",
  "return (logSdLogObs * logSdLogObs).sum() + (u - itrans_rho) * (u - itrans_rho); }"), "toy.cpp")
TMB::compile("toy.cpp", "-O0 -g0")
dyn.load(TMB::dynlib("toy"))
fit$obj <- TMB::MakeADFun(list(), list(itrans_rho = 0, logSdLogObs = rep(1, 4), u = 0),
  map = fit$obj$env$map, random = "u", DLL = "toy", silent = TRUE)
fit$sdrep <- TMB::sdreport(fit$obj, nlminb(fit$obj$par, fit$obj$fn, fit$obj$gr)$par)
fit$conf$fbarRange <- sort(c(4, 2))
fit$other <- list(1i, as.raw(1:3), as.character(1:3), sum, y ~ x, expression(a), globalenv(), sessionInfo())
for (version in 2:3) for (compress in c("gzip", "bzip2", "xz")) {
  saveRDS(fit, paste0("rds-", version, compress, ".RData"), version = version, compress = compress)
  save(fit, compress, file = paste0("save-", version, compress, ".rds"), version = version, compress = compress)
}
saveRDS(fit, "rds-plain", compress = FALSE)
save(fit, file = "save-text", ascii = TRUE)
writeBin(serialize(fit, NULL, xdr = FALSE), "rds-native")
odd <- fit
odd$conf$seasonTimes <- c(0, 0.5, 1)
retro <- list(fit, odd = odd)
save(fit, retro, file = "several")
"##;

#[test]
#[ignore = "needs R and TMB"]
fn every_file_that_r_and_tmb_write_gives_the_same_fit() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("resave.R"), RESAVE).unwrap();
    let mut command = std::process::Command::new("Rscript");
    let ran = command
        .arg("resave.R")
        .arg(in_repository(FIT))
        .current_dir(&folder)
        .output()
        .unwrap();
    assert!(
        ran.status.success(),
        "{}",
        String::from_utf8_lossy(&ran.stderr)
    );
    let read = |name: &str, object| SavedSam::read(folder.path().join(name), object);
    let expected = SavedSam::read(in_repository(FIT), None).unwrap();
    let names = std::fs::read_dir(&folder)
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let names: Vec<String> = names
        .filter(|name| name.starts_with("rds-") || name.starts_with("save-"))
        .collect();
    assert_eq!(names.len(), 15);
    for name in names {
        let saved = read(&name, None).unwrap();
        assert_eq!(saved.parameters, expected.parameters, "{name}");
        assert_eq!(
            (saved.stock.fixed, saved.stock.shared),
            (expected.stock.fixed.clone(), expected.stock.shared.clone()),
            "{name}"
        );
        assert_eq!(
            saved.stock.fleets[0].numbers, expected.stock.fleets[0].numbers,
            "{name}"
        );
    }
    assert_refused(read("several", None), &["3 fits", "`retro$1`", "--object"]);
    assert_refused(read("several", Some("fitt")), &["Did you mean `fit`"]);
    assert_refused(
        read("several", Some("retro$odd")),
        &["conf$seasonTimes", "does not have this option"],
    );
    read("several", Some("retro$1")).unwrap();
}
