package dev.tailcut.files.text;

import java.io.BufferedReader;
import java.io.IOException;
import java.nio.CharBuffer;
import java.nio.file.Path;

/**
 * A user's file, open as text. It is opened only once, since it may be a pipe.
 *
 * @param opening its first whole lines, which show what sort of file it is; {@code text} still begins with them
 */
public record InputFile(Path path, BufferedReader text, String opening) implements AutoCloseable {
    /** Some hundreds of lines of a log, and some thousands of a trace. */
    private static final int OPENING_CHARS = 1 << 17;

    public static InputFile open(Path path) {
        try {
            BufferedReader text = TextInput.open(path);
            try {
                return new InputFile(path, text, openingOf(text));
            } catch (IOException e) {
                text.close();
                throw e;
            }
        } catch (IOException e) {
            throw new TraceException(TextInput.nameOf(path) + ": " + TextInput.describe(e));
        }
    }

    public String name() {
        return TextInput.nameOf(path);
    }

    public TraceException error(String problem) {
        return new TraceException(name() + ": " + problem);
    }

    @Override
    public void close() {
        try {
            text.close();
        } catch (IOException e) {
            throw error(TextInput.describe(e));
        }
    }

    private static String openingOf(BufferedReader text) throws IOException {
        CharBuffer chars = CharBuffer.allocate(OPENING_CHARS);
        text.mark(OPENING_CHARS + 1);
        while (chars.hasRemaining() && text.read(chars) >= 0) {}
        text.reset();
        String opening = chars.flip().toString();
        if (opening.indexOf('\0') >= 0) {
            throw new IOException("it is not text, plain or gzipped; unpack it, or have its tool write CSV or JSON");
        }
        int wholeLines = Math.max(opening.lastIndexOf('\n'), opening.lastIndexOf('\r')) + 1;
        return opening.length() < OPENING_CHARS || wholeLines == 0 ? opening : opening.substring(0, wholeLines);
    }
}
