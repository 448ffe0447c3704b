//! The numbers and strings of an R file, whatever its compression and encoding.

use crate::{Error, Result, limits};
use encoding_rs::WINDOWS_1252;
use std::io::{self, BufRead, BufReader, Read};

/// R's own xz files need 65 MB to unpack.
const XZ_KILOBYTES: u32 = 200_000;
/// No number in a text file is longer.
const LONGEST_WORD: usize = 128;

#[derive(Clone, Copy, PartialEq)]
enum Encoding {
    BigEndian,
    LittleEndian,
    Text,
}

/// The unpacked bytes of a file, read once from start to end.
pub(super) struct Stream<'a> {
    bytes: BufReader<Box<dyn Read + 'a>>,
    encoding: Encoding,
    /// What is left of [`limits::R_BYTES`].
    allowance: u64,
    /// Whether the file is one of `save`, with named objects.
    pub(super) is_workspace: bool,
    /// The encoding of strings that are neither marked nor UTF-8. Only format 3 names it.
    pub(super) native: &'static encoding_rs::Encoding,
}

pub(super) fn damaged(what: impl std::fmt::Display) -> Error {
    Error::new(format!("the file is damaged: {what}"))
        .remedy("Copy it again, or save it again in R.")
}

pub(super) fn over_limit(limit: impl std::fmt::Display) -> Error {
    Error::new(format!("the file is over the limit of {limit}"))
        .remedy("Save the fit alone in R: saveRDS(fit, \"fit.rds\").")
}

fn unreadable(error: io::Error) -> Error {
    match error.kind() {
        io::ErrorKind::UnexpectedEof => damaged("it ends too soon"),
        _ => damaged(format!("it cannot be unpacked ({error})")),
    }
}

fn unpacked(bytes: &[u8]) -> Result<Box<dyn Read + '_>> {
    Ok(match bytes {
        [0x1f, 0x8b, ..] => Box::new(flate2::read::MultiGzDecoder::new(bytes)),
        [b'B', b'Z', b'h', ..] => Box::new(bzip2::read::MultiBzDecoder::new(bytes)),
        [0xfd, b'7', b'z', b'X', b'Z', ..] => Box::new(lzma_rust2::XzReader::new_mem_limit(
            bytes,
            true,
            XZ_KILOBYTES,
        )),
        [0x28, 0xb5, 0x2f, 0xfd, ..] => {
            return Err(
                Error::new("the file is compressed by zstd, which is not read")
                    .remedy("Save it again in R, with compress = \"gzip\"."),
            );
        }
        _ => Box::new(bytes),
    })
}

impl<'a> Stream<'a> {
    /// Reads up to the first object.
    pub(super) fn open(bytes: &'a [u8]) -> Result<Self> {
        let foreign = || {
            Error::new("this is not a file of R's save() or saveRDS()")
                .remedy("Name the file that holds the fit, such as model.RData.")
        };
        if bytes.len() < 4 {
            return Err(foreign());
        }
        let mut stream = Self {
            bytes: BufReader::new(unpacked(bytes)?),
            encoding: Encoding::BigEndian,
            allowance: limits::R_BYTES,
            is_workspace: false,
            native: WINDOWS_1252,
        };
        let mut mark = stream.array()?;
        if mark == *b"RD" {
            let [b'X' | b'A' | b'B', b'2' | b'3', end] = stream.array()? else {
                return Err(foreign());
            };
            if end == b'\r' {
                stream.array::<1>()?;
            }
            (stream.is_workspace, mark) = (true, stream.array()?);
        }
        stream.encoding = match &mark {
            b"X\n" => Encoding::BigEndian,
            b"B\n" => Encoding::LittleEndian,
            b"A\n" | b"A\r" => Encoding::Text,
            _ => return Err(foreign()),
        };
        let version = stream.integer().map_err(|_| foreign())?;
        // The versions of R that wrote it and that can read it.
        stream.integer().and(stream.integer())?;
        match version {
            2 => {}
            3 => {
                let length = stream.length(1)?;
                let named = encoding_rs::Encoding::for_label(&stream.string(length)?);
                stream.native =
                    (named.filter(|named| named.is_single_byte())).unwrap_or(WINDOWS_1252);
            }
            _ => return Err(damaged(format!("its format has version {version}"))),
        }
        Ok(stream)
    }

    /// Reads to the end, where a compressed file has its checksum.
    pub(super) fn finish(mut self) -> Result<()> {
        let mut rest = self.bytes.by_ref().take(self.allowance + 1);
        let length = io::copy(&mut rest, &mut io::sink()).map_err(unreadable)?;
        self.spend(length)
    }

    /// Counts bytes against the limit, before they are read or made.
    pub(super) fn spend(&mut self, bytes: u64) -> Result<()> {
        self.allowance = self.allowance.checked_sub(bytes).ok_or_else(|| {
            over_limit(format!("{} MB once unpacked", limits::R_BYTES / 1_000_000))
        })?;
        Ok(())
    }

    fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let mut bytes = [0; N];
        self.bytes.read_exact(&mut bytes).map_err(unreadable)?;
        Ok(bytes)
    }

    fn skip_spaces(&mut self) -> Result<()> {
        while (self.bytes.fill_buf().map_err(unreadable)?.first())
            .is_some_and(u8::is_ascii_whitespace)
        {
            self.spend(1)?;
            self.bytes.consume(1);
        }
        Ok(())
    }

    /// A number of a text file, or `None` for NA.
    fn word<T: std::str::FromStr>(&mut self) -> Result<Option<T>> {
        self.skip_spaces()?;
        let mut word = String::new();
        while word.len() < LONGEST_WORD {
            match self.array()? {
                [byte] if byte.is_ascii_whitespace() => break,
                [byte] => word.push(byte.into()),
            }
        }
        match word.as_str() {
            "NA" => Ok(None),
            _ if word.contains("0x") => Err(Error::new(
                "the file has hexadecimal numbers, which are not read",
            )
            .remedy("Save it again in R, without ascii = NA.")),
            _ => (word.parse().map(Some)).map_err(|_| damaged("a number cannot be read")),
        }
    }

    /// An integer; NA is the lowest.
    pub(super) fn integer(&mut self) -> Result<i32> {
        Ok(match self.encoding {
            Encoding::BigEndian => i32::from_be_bytes(self.array()?),
            Encoding::LittleEndian => i32::from_le_bytes(self.array()?),
            Encoding::Text => self.word()?.unwrap_or(i32::MIN),
        })
    }

    pub(super) fn real(&mut self) -> Result<f64> {
        Ok(match self.encoding {
            Encoding::BigEndian => f64::from_be_bytes(self.array()?),
            Encoding::LittleEndian => f64::from_le_bytes(self.array()?),
            Encoding::Text => self.word()?.unwrap_or(f64::NAN),
        })
    }

    /// The length of a vector whose elements each take up `size` bytes.
    pub(super) fn length(&mut self, size: u64) -> Result<usize> {
        let length = match self.integer()? {
            -1 => u64::from(self.integer()? as u32) << 32 | u64::from(self.integer()? as u32),
            length => u64::try_from(length).map_err(|_| damaged("a length is negative"))?,
        };
        self.spend(length.saturating_mul(size))?;
        Ok(length as usize)
    }

    /// Reads past elements of `size` bytes, each of which is one word in a text file.
    pub(super) fn skip(&mut self, count: usize, size: u64) -> Result<()> {
        if self.encoding == Encoding::Text {
            return (0..count).try_for_each(|_| self.word::<String>().map(drop));
        }
        let wanted = count as u64 * size;
        let skipped = io::copy(&mut self.bytes.by_ref().take(wanted), &mut io::sink());
        match skipped.map_err(unreadable)? == wanted {
            true => Ok(()),
            false => Err(unreadable(io::ErrorKind::UnexpectedEof.into())),
        }
    }

    /// The bytes of a string.
    pub(super) fn string(&mut self, length: usize) -> Result<Vec<u8>> {
        if self.encoding == Encoding::Text && length > 0 {
            self.skip_spaces()?;
            return (0..length).map(|_| self.unescaped()).collect();
        }
        let mut bytes = Vec::new();
        let read = (self.bytes.by_ref().take(length as u64)).read_to_end(&mut bytes);
        match read.map_err(unreadable)? == length {
            true => Ok(bytes),
            false => Err(unreadable(io::ErrorKind::UnexpectedEof.into())),
        }
    }

    /// One byte of a string in a text file, which has C's escapes.
    fn unescaped(&mut self) -> Result<u8> {
        let [first] = self.array()?;
        if first != b'\\' {
            return Ok(first);
        }
        Ok(match self.array()? {
            [high @ b'0'..=b'3'] => {
                let [middle, low] = self.array()?;
                (high & 7) << 6 | (middle & 7) << 3 | low & 7
            }
            [b'n' | b't' | b'v' | b'b' | b'r' | b'f' | b'a'] => b' ',
            [other] => other,
        })
    }
}
