package dev.tailcut.files.text;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedInputStream;
import java.io.BufferedReader;
import java.io.EOFException;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.nio.charset.Charset;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.regex.Pattern;
import java.util.zip.GZIPInputStream;

/** The one place where users' files become text: gzip is undone, and UTF-8, UTF-16 and UTF-32 are told apart. */
public final class TextInput {
    private static final int BUFFER = 1 << 16;

    private static final int MAX_QUOTED = 60;
    private static final Pattern CONTROL = Pattern.compile("[\\p{Cc}\\p{Cf}\\p{Zl}\\p{Zp}]");

    private TextInput() {}

    /** Returns a user's text, shortened and made safe for one line of a terminal or a log. */
    public static String printable(String text) {
        String shown = text.length() > MAX_QUOTED ? text.substring(0, MAX_QUOTED) + "..." : text;
        return plain(shown);
    }

    /** Returns a user's text with a question mark for each character that could steer a terminal. */
    public static String plain(String text) {
        return CONTROL.matcher(text).replaceAll("?");
    }

    /** Opens a file as text, skipping any byte-order mark. The path {@code -} means standard input. */
    public static BufferedReader open(Path path) throws IOException {
        InputStream raw = isStandardInput(path) ? System.in : openFile(path);
        try {
            InputStream in = new BufferedInputStream(raw, BUFFER);
            byte[] start = peek(in);
            if (start[0] == 0x1f && start[1] == (byte) 0x8b) {
                in = new BufferedInputStream(new GZIPInputStream(in, BUFFER), BUFFER);
                start = peek(in);
            }
            var reader = new BufferedReader(new InputStreamReader(in, charsetOf(start)), BUFFER);
            reader.mark(1);
            if (reader.read() != '\uFEFF') {
                reader.reset();
            }
            return reader;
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

    /**
     * Returns the next four bytes without consuming them. A shorter input is padded with spaces, which suggest no
     * encoding.
     */
    private static byte[] peek(InputStream in) throws IOException {
        byte[] start = new byte[4];
        Arrays.fill(start, (byte) ' ');
        in.mark(start.length);
        in.readNBytes(start, 0, start.length);
        in.reset();
        return start;
    }

    /**
     * Detects the encoding from the first four bytes. Without a byte-order mark, UTF-16 and UTF-32 show in the zero
     * bytes of the first characters, which are nearly always ASCII.
     */
    private static Charset charsetOf(byte[] start) {
        if (start[0] == 0 && start[1] == 0) {
            return Charset.forName("UTF-32BE");
        }
        if (start[2] == 0 && start[3] == 0) {
            return Charset.forName("UTF-32LE");
        }
        if (start[0] == 0 || (start[0] == (byte) 0xfe && start[1] == (byte) 0xff)) {
            return UTF_16BE;
        }
        return start[1] == 0 || (start[0] == (byte) 0xff && start[1] == (byte) 0xfe) ? UTF_16LE : UTF_8;
    }
}
