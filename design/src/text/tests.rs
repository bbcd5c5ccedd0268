//! One small table in the forms that people save it in, and the refusals.

use super::table::MAX_ROWS;
use super::*;
use crate::Error;

const KNOWN: [&str; 6] = ["time", "factor", "move-to", "setting", "value", "band"];
const PLAIN: &str = "time,factor,move-to\n0,1.5,-30\n0.25,2,45.5\n";

fn numbers(bytes: impl AsRef<[u8]>) -> Result<Vec<[f64; 3]>, String> {
    let read = |row: Row<'_>| Ok([row.required("time")?, row.required("factor")?, row.required("move-to")?]);
    let rows = Table::parse(bytes.as_ref(), &KNOWN).and_then(|table| table.rows().map(read).collect());
    rows.map_err(|error: Error| error.to_string())
}

fn band(table: &str) -> Result<f64, String> {
    let table = Table::parse(table.as_bytes(), &KNOWN).unwrap();
    table.rows().next().unwrap().required("band").map_err(|error| error.to_string())
}

#[test]
fn every_form_gives_the_same_numbers() {
    let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect::<Vec<u8>>();
    let forms: [Vec<u8>; _] = [
        PLAIN.into(),
        format!("```csv\n{PLAIN}```\n").into(),
        format!("\u{FEFF}{}", PLAIN.replace('\n', "\r\n")).into(),
        PLAIN.replace('\n', "\r").into(),
        utf16(&format!("\u{FEFF}{}", PLAIN.replace(',', "\t")), u16::to_le_bytes),
        utf16(&format!("\u{FEFF}{PLAIN}"), u16::to_be_bytes),
        b"time,factor,move-to (\xB0)\n0,1.5,-30\xB0\n0.25,2,45.5\n".into(),
        PLAIN.replace(',', "|").into(),
        PLAIN.replace(',', ";").replace('.', ",").into(),
        format!("sep=:\n{}", PLAIN.replace(',', ":")).into(),
        [b"Szene f\xFCr \"H\xF6rer 3,,\n\"Factor, take 2\nFactor\n", PLAIN.as_bytes()].concat(),
        format!("# by hand\n# {PLAIN}").into(),
        " Time (s) , FACTOR , --Move_To [°],,\n\n0, \"1,5\" ,\u{A0}−30°,\n,,\n# \"loud\n+.25, 2e0, 45.5\n\u{1A}".into(),
        "move to,time,factor\n-30,0,1.5\n\u{FEFF}Move-To,time,factor\n45.5,0.25,2".into(),
        ",time,factor,move-to\n,0,1.5,-30\n,0.25,2,45.5\n".into(),
    ];
    for form in forms {
        assert_eq!(numbers(&form), Ok(vec![[0.0, 1.5, -30.0], [0.25, 2.0, 45.5]]), "{}", form.escape_ascii());
    }
}

#[test]
fn text_cells_keep_their_content_and_rows_their_lines() {
    let text = "Preset\r\n\r\nsetting,value,time\r\nname,\"a, \"\"b\"\" c\"\r\n\r\nhead, AB+/cd== ,\r\n";
    let table = Table::parse(text.as_bytes(), &KNOWN).unwrap();
    let rows: Vec<_> = table
        .rows()
        .map(|row| (row.line(), row.text("value"), row.text("band"), row.number("time").unwrap()))
        .collect();
    assert_eq!(rows, [(4, "a, \"b\" c", "", None), (6, "AB+/cd==", "", None)]);
    assert!(table.has("time") && !table.has("band"));
}

#[test]
fn a_mark_that_could_set_off_thousands_is_decided_by_the_table_or_refused() {
    let read = [
        ("band,time\n1.250,0", 1.25),
        ("band;time\n1,250;0", 1.25),
        ("band;time\n1.250;0.5", 1.25),
        ("band\ttime\n1,250\t0,5", 1.25),
        ("band\n0,250", 0.25),
        ("band;time\n1.250,5;0", 1250.5),
        ("band\n1,250.5", 1250.5),
        ("band\n1\u{202F}250 Hz", 1250.0),
    ];
    for (table, number) in read {
        assert_eq!(band(table), Ok(number), "{table}");
    }
    for table in ["band\n1,250", "band;time\n1.250;0", "band;time\n1.250;0,5", "band;time\n1,250;0.5"] {
        assert!(band(table).unwrap_err().contains("could have decimals or thousands"), "{table}");
    }
    for cell in ["nan", "inf", "1e999", "--1", "1,2,3", "1 2", "0:30", "2 kHz", "50%", "-", ".", ",", "#N/A"] {
        assert!(band(&format!("band\n{cell}")).unwrap_err().contains("is not a number"), "{cell}");
    }
}

#[test]
fn refusals_name_the_row_and_the_cause() {
    let cases = [
        ("Title\ntime,facter\n", "row 2: there is no column 'facter'; did you mean 'factor'? The columns are: time, "),
        ("time,factor,Time\n", "row 1: the column 'time' appears twice"),
        ("time (ms),factor\n", "row 1: 'time' takes seconds, not 'ms'"),
        ("time (m),factor\n", "'time' takes seconds, not 'm'"),
        ("time,move-to [rad]\n", "'move-to' takes degrees, not 'rad'"),
        ("time,factor\n0,1\ntime (ms),factor\n", "row 3: 'time' takes seconds"),
        ("time,factor\n0,1\nfactor,time\n", "row 3: the header appears again in another order"),
        ("time,factor,\n\n0,1,5\n", "row 3: '5' is in cell 3"),
        ("time,factor\n0,\"1\n1,2\n", "row 2: a cell opens with a quote"),
        ("time,factor,note\n0,1,\"late\n1,2,early\"\n", "row 2: a cell opens with a quote"),
        ("time,factor\r0,1\r", "the header has no column 'move-to'"),
        ("time,factor\r\r0,\r", "row 3: there is no value under 'factor'"),
        ("0,1.5\n", "no row names the columns"),
        ("", "no row names the columns"),
        ("PK\x03\x04\x14\0\x06", "save it as CSV"),
    ];
    for (table, cause) in cases {
        let message = numbers(table).unwrap_err();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn unused_columns_are_ignored_with_a_warning_and_typos_are_errors() {
    let noted = "Name,time,factor,z,move-to,Remarks\nAnna,0,1.5,2,-30,\"late, again\"\n,0.25,2,,45.5,\n";
    assert_eq!(numbers(noted), numbers(PLAIN));
    assert_eq!(numbers(noted.repeat(2)).unwrap().len(), 4, "the header may come again");
    let warning = |table: &str| Table::parse(table.as_bytes(), &KNOWN).unwrap().warning();
    assert!(warning(noted).unwrap().contains("'Name', 'z', 'Remarks'") && warning(PLAIN).is_none());
    for typo in ["tiem", "fctor", "factors", "moveto", "time_ms", "band hz"] {
        assert!(numbers(format!("value,{typo}\n")).unwrap_err().contains("did you mean"), "{typo}");
    }
}

#[test]
fn the_limits_hold() {
    let full = format!("time\n{}", "1\n".repeat(MAX_ROWS));
    assert_eq!(Table::parse(full.as_bytes(), &KNOWN).unwrap().rows().len(), MAX_ROWS);
    assert!(numbers(full + "1").unwrap_err().starts_with("row 1000002: a table may have at most"));
    assert!(numbers(vec![0; MAX_BYTES + 1]).unwrap_err().contains("larger than 256 MiB"));
}

#[test]
fn names_have_one_form() {
    for name in ["--move-to", " Move  To\u{A0}", "MOVE_TO", "move–to"] {
        assert_eq!(key(name), "move-to");
    }
}

#[test]
fn jumbled_text_never_panics() {
    let pieces: Vec<_> =
        "time factor move-to , , ; \t \n \n \r \" # 1 250 . − ° ( ) sep= \u{A0} e".split(' ').collect();
    let mut random = fastrand::Rng::with_seed(1);
    for round in 0..20_000 {
        let jumble: String = (0..random.usize(..20)).map(|_| pieces[random.usize(..pieces.len())]).collect();
        numbers(if round % 2 == 0 { jumble } else { format!("{PLAIN}{jumble}") }).ok();
    }
}

#[test]
fn a_presets_rows_take_their_own_units_and_name_what_is_wrong() {
    let preset = |rows: &str| crate::Preset::from_table(format!("setting,value\n{rows}").as_bytes());
    assert_eq!(preset("offset,-4.4 ms").unwrap().setup.offset_ms, -4.4);
    for (rows, cause) in [
        ("offset,0.004 s", "write it in milliseconds"),
        ("close-mics,120 cm", "write it in metres"),
        ("spacing,0.2\nmicrophones,2.7", "row 3: microphones is 2.7; give a whole number"),
        ("spacing,0.2\nmicrophones,-2", "row 3: microphones is -2; choose a value from 2 to 8"),
        (",3", "row 2: there is no name under 'setting'"),
    ] {
        let message = preset(rows).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}
