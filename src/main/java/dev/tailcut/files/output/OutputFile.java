package dev.tailcut.files.output;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.List;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** A file, pipe or device that is open for appending, and that can tell when its path has come to name another. */
final class OutputFile implements AutoCloseable {
    private static final Pattern STANDARD_STREAM =
            Pattern.compile("/dev/std(?<name>out|err)|/(?:dev|proc/self)/fd/(?<number>[12])");

    /** As many as Linux follows in one path. */
    private static final int MAX_LINKS = 40;

    private final Path path;
    private final FileChannel channel;
    private final boolean standardStream;
    private final boolean regular;
    private final @Nullable Object identity;

    OutputFile(Path path) throws IOException {
        this.path = path;
        // A standard stream is used as it was inherited. If it is a socket, as under journald, it cannot be opened.
        FileDescriptor inherited = standardStreamAt(path);
        standardStream = inherited != null;
        if (inherited != null) {
            channel = new FileOutputStream(inherited).getChannel();
            regular = false;
            identity = null;
        } else {
            channel = FileChannel.open(path, StandardOpenOption.CREATE, StandardOpenOption.APPEND);
            BasicFileAttributes opened = attributes();
            regular = opened == null || opened.isRegularFile();
            identity = opened == null ? null : opened.fileKey();
        }
    }

    /** Whether the file has been renamed or removed, and nothing has taken its place. */
    boolean isMissing() {
        return !standardStream && attributes() == null;
    }

    /** Whether it is still open, and still what its path names. */
    boolean isCurrent() {
        if (standardStream) {
            return true;
        }
        BasicFileAttributes now = attributes();
        return channel.isOpen() && now != null && Objects.equals(now.fileKey(), identity);
    }

    /** Whether its path names another regular file now, in which something has been written. */
    boolean isSuperseded() {
        BasicFileAttributes now = regular ? attributes() : null;
        return now != null && now.size() > 0 && !Objects.equals(now.fileKey(), identity);
    }

    /** The file's size, or nothing for a pipe, a device or a standard stream. */
    OptionalLong size() throws IOException {
        return regular ? OptionalLong.of(channel.size()) : OptionalLong.empty();
    }

    /**
     * Appends the lines. After a failure it truncates the file to where it was, if it can, since half a line would make
     * it unreadable.
     */
    void append(List<String> pieces) throws IOException {
        long written = 0;
        try {
            for (String lines : pieces) {
                for (var text = ByteBuffer.wrap(lines.getBytes(US_ASCII)); text.hasRemaining(); ) {
                    written += channel.write(text);
                }
            }
        } catch (IOException e) {
            if (regular) {
                channel.truncate(Math.max(0, channel.size() - written));
            }
            throw e;
        }
    }

    @Override
    public void close() throws IOException {
        if (!standardStream) {
            channel.close();
        }
    }

    private @Nullable BasicFileAttributes attributes() {
        try {
            return Files.readAttributes(path, BasicFileAttributes.class);
        } catch (IOException missing) {
            return null;
        }
    }

    /** The standard stream that the path names, itself or by links, as container images link their logs. */
    private static @Nullable FileDescriptor standardStreamAt(Path path) throws IOException {
        Path at = path.toAbsolutePath();
        for (int links = 0; links < MAX_LINKS; links++) {
            Matcher name = STANDARD_STREAM.matcher(at.normalize().toString());
            if (name.matches()) {
                boolean out = "out".equals(name.group("name")) || "1".equals(name.group("number"));
                return out ? FileDescriptor.out : FileDescriptor.err;
            }
            if (!Files.isSymbolicLink(at)) {
                break;
            }
            at = at.resolveSibling(Files.readSymbolicLink(at));
        }
        return null;
    }
}
