package dev.tailcut.files.text;

import com.fasterxml.jackson.core.JsonFactory;
import java.io.BufferedInputStream;
import java.io.BufferedReader;
import java.io.EOFException;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.Reader;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.regex.Pattern;
import java.util.zip.GZIPInputStream;

/** The one place where users' files become text, from UTF-8, UTF-16 or UTF-32, and gzipped or not. */
public final class TextInput {
    private static final int BUFFER = 1 << 16;

    /** No encoding begins a text with this many zero bytes. */
    private static final int LEAST_HOLE = 4;
    /** Without its table of names, Jackson reads even UTF-8 through a {@link Reader}. */
    private static final JsonFactory DECODERS = JsonFactory.builder()
            .disable(JsonFactory.Feature.CANONICALIZE_FIELD_NAMES)
            .build();

    private static final int MAX_QUOTED = 60;
    private static final int MAX_NAME = 255;
    private static final Pattern CONTROL = Pattern.compile("[\\p{Cc}\\p{Cf}\\p{Zl}\\p{Zp}]");

    private TextInput() {}

    /** Returns a user's text, shortened and made safe for one line of a terminal or a log. */
    public static String printable(String text) {
        String shown = text.length() > MAX_QUOTED ? text.substring(0, MAX_QUOTED) + "..." : text;
        return plain(shown);
    }

    /** As {@link #printable}, for a name that must stay distinct from others. Clouds give their services long ones. */
    public static String name(String text) {
        return plain(text.substring(0, Math.min(text.length(), MAX_NAME)));
    }

    /** Returns a user's text with a question mark for each character that could steer a terminal. */
    public static String plain(String text) {
        return text.isEmpty() ? text : CONTROL.matcher(text).replaceAll("?");
    }

    /** Opens a file as text, skipping any byte-order mark. The path {@code -} means standard input. */
    public static BufferedReader open(Path path) throws IOException {
        InputStream raw = isStandardInput(path) ? System.in : openFile(path);
        try {
            // Jackson tells the encoding of any text that begins with a byte-order mark or in ASCII.
            var decoder =
                    (Reader) DECODERS.createParser(afterHole(unzipped(raw))).getInputSource();
            return new BufferedReader(decoder, BUFFER);
        } catch (IOException e) {
            raw.close();
            throw e;
        }
    }

    public static boolean isStandardInput(Path path) {
        // Standard input may be a socket, which cannot be opened by its path.
        return path.toString().equals("-") || path.toString().equals("/dev/stdin");
    }

    public static String nameOf(Path path) {
        return isStandardInput(path) ? "standard input" : path.toString();
    }

    /** Describes what went wrong with a file, without naming it. Java's own message is often just the path. */
    public static String describe(IOException failure) {
        if (failure instanceof NoSuchFileException) {
            return "no such file or directory; check the path";
        }
        if (failure instanceof AccessDeniedException) {
            return "permission denied";
        }
        if (failure instanceof EOFException) {
            return "the compressed data ends too soon; the file may be truncated";
        }
        return String.valueOf(
                failure instanceof FileSystemException onFile ? onFile.getReason() : failure.getMessage());
    }

    /**
     * Opens a file's bytes. A named pipe or a shell's {@code <(...)} needs a {@link FileInputStream}, because the
     * stream from {@link Files} seeks.
     */
    private static InputStream openFile(Path path) throws IOException {
        if (Files.isDirectory(path)) {
            throw new IOException("it is a directory; name a file");
        }
        return Files.exists(path) && !Files.isRegularFile(path)
                ? new FileInputStream(path.toFile())
                : Files.newInputStream(path);
    }

    private static InputStream unzipped(InputStream raw) throws IOException {
        var in = new BufferedInputStream(raw, BUFFER);
        in.mark(2);
        boolean zipped = (in.read() | in.read() << 8) == GZIPInputStream.GZIP_MAGIC;
        in.reset();
        return zipped ? new BufferedInputStream(new GZIPInputStream(in, BUFFER), BUFFER) : in;
    }

    /** Skips the zero bytes that begin a log which was truncated under its writer, as by logrotate's copytruncate. */
    private static InputStream afterHole(InputStream in) throws IOException {
        byte[] hole = new byte[BUFFER];
        for (int least = LEAST_HOLE; ; least = 0) {
            in.mark(BUFFER);
            int zeros = Arrays.mismatch(in.readNBytes(BUFFER), hole);
            if (zeros >= 0) {
                in.reset();
                in.skipNBytes(zeros >= least ? zeros : 0);
                return in;
            }
        }
    }
}
