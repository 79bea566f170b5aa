//! What all formats share: encodings, packing, and how the format is found.

use super::*;
use Format::*;
use distbisim_models::{Kind, ModelType};
use std::path::Path;

const THIRD: &str = "init s\ns -a-> 1/3 s + 2/3 t\n";
/// [`THIRD`], packed by xz.
pub const THIRD_XZ: &[u8] = include_bytes!("fixtures/third.pa.xz");

pub fn samples() -> Vec<(Format, String)> {
    let texts = [
        (Pa, native::PA),
        (Ctmc, native::CTMC),
        (Sa, native::SA),
        (Drn, drn::SAMPLE),
        (Aut, aut::SAMPLE),
        (Pomdp, pomdp::SAMPLE),
        (Tra, explicit::TRA),
        (Tra, explicit::STORM),
        (Pexp, &explicit::pexp()),
    ];
    texts.map(|(format, text)| (format, text.to_owned())).into()
}

fn sources() -> Vec<(Format, String)> {
    #[cfg(feature = "languages")]
    return vec![(Prism, language::PRISM.to_owned()), (Jani, language::JANI.to_owned())];
    #[cfg(not(feature = "languages"))]
    Vec::new()
}

#[test]
fn every_way_to_save_a_file_gives_the_same_model() {
    for (format, text) in samples().into_iter().chain(sources()) {
        let marked = format!("\u{feff}{text}");
        let utf16 =
            |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
        let variants: [Vec<u8>; 13] = [
            marked.clone().into(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(&text, u16::to_le_bytes),
            utf16(&text.replace('\n', "\r\n"), u16::to_be_bytes),
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
            text.replace('\n', "\n\n").into(),
            text.replace('\n', " \t\n").into(),
            text.trim_end().into(),
            format!("{text}\u{1a}").into(),
            gzip(&text),
            gzip(tar([("model", text.as_bytes()), ("._model", b"\0")])),
        ];
        for (number, variant) in variants.iter().enumerate() {
            assert_eq!(
                lines(&parse(format, variant)),
                lines(&parse(format, &text)),
                "{format:?} {number}"
            );
        }
    }
}

#[test]
fn a_legacy_code_page_is_noted() {
    let model = parse(Pa, b"caf\xe9 -\x80-> caf\xe9");
    assert_eq!(lines(&model), ["café -€-> 1 café"]);
    assert_noted(&model, "Windows-1252");
}

#[test]
fn packing_is_known_by_its_bytes() {
    let expected = lines(&parse(Pa, THIRD));
    assert_eq!(lines(&parse(Pa, THIRD_XZ)), expected);
    assert_eq!(lines(&parse(Pa, [gzip(&THIRD[..9]), gzip(&THIRD[9..])].concat())), expected);
    assert_eq!(lines(&read(&[("plain.pa.gz", THIRD)]).unwrap()), expected);
    for packed in [THIRD_XZ, &gzip(THIRD)] {
        for end in 6..packed.len() {
            assert_refused(try_parse(Pa, &packed[..end]), "cut short");
        }
    }
    assert_refused(try_parse(Pa, tar([("a", &b"a"[..]), ("b", b"b")])), "holds 2 files");
    assert_refused(try_parse(Pa, tar([("a", &b"a"[..]), ("a", b"b")])), "twice");
}

#[test]
fn the_name_gives_the_format() {
    let of = |name| Format::of_path(Path::new(name));
    assert_eq!(
        [of("a.b.DRN.Xz"), of("t.POMDP"), of("m.tra.gz")],
        [Some(Drn), Some(Pomdp), Some(Tra)]
    );
    assert_eq!([of("drn"), of("a.gz"), of("a.pa/é.txt")], [None; 3]);
}

#[test]
fn the_content_gives_the_format() {
    for (format, text) in samples().into_iter().chain(sources()) {
        let model = read(&[("model.txt", &text)]).unwrap();
        assert_eq!(
            (model.kind(), lines(&model)),
            (parse(format, &text).kind(), lines(&parse(format, &text)))
        );
    }
    assert_noted(&read(&[("model", THIRD)]).unwrap(), "read as .pa");
    let umb = read_with(&[("model", &umb::Umb::ctmc().pack())], &ReadFlags::default());
    assert_eq!(umb.unwrap().kind(), Kind::Ctmc);
    assert_refused(read(&[("model", "Dear reader")]), "give --format");
    assert_refused(read(&[("model.pa", drn::SAMPLE)]), "rename it to end in .drn");
}

#[test]
fn flags_apply_where_a_file_is_silent() {
    let folder = tempfile::tempdir().unwrap();
    let save = |name: &str, text: &str| {
        std::fs::write(folder.path().join(name), text).unwrap();
        folder.path().join(name)
    };
    let kinds = |models: &[Model]| Vec::from_iter(models.iter().map(Model::kind));
    let files = [save("bare", "q -a-> q"), save("m.pa", THIRD), save("storm", drn::SAMPLE)];
    let models = Model::read_all(&files, &flags(|flags| flags.format = Some(Sa))).unwrap();
    assert_eq!(kinds(&models), [Kind::Clocked, Kind::Automaton, Kind::Automaton]);
    assert_noted(&models[1], "--format does not apply");

    let dtmc = flags(|flags| flags.model_type = Some(ModelType::Dtmc));
    let models = Model::read_all(&[&save("old.tra", "1 1\n0 0 1"), &files[1]], &dtmc).unwrap();
    assert_eq!(kinds(&models), [Kind::Chain, Kind::Automaton]);
    assert_noted(&models[1], "the file counts");
    assert_refused(
        Model::read_all(&files[1..], &dtmc),
        "m.pa: the file holds a probabilistic automaton",
    );
}

#[test]
fn what_is_no_model() {
    let folder = tempfile::tempdir().unwrap();
    assert_refused(Model::read(folder.path(), &ReadFlags::default()), "is a directory");
    assert_refused(
        Model::read(folder.path().join("m.pa"), &ReadFlags::default()),
        "m.pa: no such file",
    );
    for format in [Pa, Drn, Aut, Pomdp, Tra, Pexp, Umb] {
        for empty in [&b""[..], b" \r\n", b"\xef\xbb\xbf", b"\xff\xfe", &gzip("")] {
            assert_refused(try_parse(format, empty), "empty");
        }
        for junk in [&b"PK\x03\x04\0\0\xff"[..], &[0; 64], b"\x89PNG\x01", b"\xff\xfea\0b"] {
            assert_refused(try_parse(format, junk), "binary");
        }
    }
    assert_refused(read(&[("m.lab", "0=\"init\"\n0: 0")]), "name the .tra");
}

#[test]
#[cfg(not(feature = "languages"))]
fn sources_are_refused_by_a_build_without_them() {
    let (prism, jani) = ("ctmc module m [] true -> 1:true; endmodule", "{\"jani-version\": 1}");
    for (name, source) in [("m.prism", prism), ("m", prism), ("m.jani", jani), ("m", jani)] {
        assert_refused(read(&[(name, source)]), "built without the feature `languages`");
    }
}

#[test]
#[cfg(feature = "languages")]
fn sources_are_recognised_by_their_content() {
    let source = "ctmc\nmodule m\n  [] true -> 1:true;\nendmodule\n";
    assert_eq!(read(&[("m", source)]).unwrap().state_count(), 1);
    assert_refused(read(&[("m.ctmc", source)]), "rename it to end in .prism");
    assert_refused(read(&[("m.json", "{\"jani-version\": 1}")]), "the key `type`");
}
