package dev.tailcut.trace;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A file of lines that a thread of its own fills from a source. A slow or full disk costs records, which are counted,
 * and never holds up whoever makes them. At its limit the file moves to {@code FILE.1}.
 */
public final class RecordFile implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger("files");
    private static final long PERIOD_MILLIS = 100;

    /**
     * What has gathered since the last batch.
     *
     * @param lost records that were gone before it was taken
     */
    public record Batch(String text, int records, long lost) {}

    private final Path path;

    private final String header;
    private final Supplier<Batch> source;
    private final AtomicLong dropped = new AtomicLong();
    private final ScheduledExecutorService writer =
            Executors.newSingleThreadScheduledExecutor(task -> new Thread(task, "tailcut-files"));
    private volatile long maxBytes;
    private FileChannel out;

    /** Only a plain file is counted past 1, since a pipe, a device or a link is never moved. */
    private long bytes;

    private boolean failing;

    /** With a header, a file that holds an earlier run is moved away first. Without one, it is continued. */
    public RecordFile(Path path, long maxBytes, String header, Supplier<Batch> source) throws IOException {
        this.path = path;
        this.maxBytes = maxBytes;
        this.header = header;
        this.source = source;
        try {
            out = begin(path, !header.isEmpty());
        } catch (IOException e) {
            throw new IOException("cannot write " + path + ": " + TextInput.describe(e), e);
        }
        writer.scheduleWithFixedDelay(this::writeBatch, 0, PERIOD_MILLIS, TimeUnit.MILLISECONDS);
    }

    /** The timings that enter the window from now on, as CSV. */
    public static RecordFile following(TimingWindow window, Path path, long maxBytes) throws IOException {
        long[] cursor = {window.added()};
        return new RecordFile(path, maxBytes, TraceCsv.HEADER, () -> {
            TimingWindow.Batch batch = window.readFrom(cursor[0]);
            cursor[0] = batch.next();
            return new Batch(TraceCsv.rows(batch.timings()), batch.timings().size(), batch.overwritten());
        });
    }

    public Path path() {
        return path;
    }

    public void limitTo(long mostBytes) {
        maxBytes = mostBytes;
    }

    /** The number of records that are missing from the file. */
    public long dropped() {
        return dropped.get();
    }

    /** Writes what is left, but gives up on a disk that does not answer. */
    @Override
    public void close() {
        writer.execute(() -> {
            writeBatch();
            try {
                out.close();
            } catch (IOException e) {
                LOG.warn("cannot close {}: {}", path, e.getMessage());
            }
        });
        writer.shutdown();
        try {
            writer.awaitTermination(5, TimeUnit.SECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    private void writeBatch() {
        Batch batch = source.get();
        dropped.addAndGet(batch.lost());
        if (batch.records() == 0 && (bytes > 0 || header.isEmpty())) {
            return;
        }
        try {
            // A file that is gone was taken by logrotate, or by somebody who needed the room.
            if (bytes >= maxBytes || !out.isOpen() || !Files.exists(path)) {
                out.close();
                out = begin(path, true);
                bytes = 0;
            }
            append(batch.text());
            failing = false;
        } catch (IOException e) {
            dropped.addAndGet(batch.records());
            if (!failing) {
                LOG.warn("cannot write {}: {}; dropping records until that mends", path, e.getMessage());
            }
            failing = true;
        }
    }

    /** Writes all of the lines or, where the file can be cut back, none: half a line would make it unreadable. */
    private void append(String lines) throws IOException {
        ByteBuffer text = US_ASCII.encode(bytes == 0 ? header + lines : lines);
        try {
            while (text.hasRemaining()) {
                out.write(text);
            }
            bytes = Files.isRegularFile(path, LinkOption.NOFOLLOW_LINKS) ? out.size() : 1;
        } catch (IOException e) {
            if (Files.isRegularFile(path)) {
                out.truncate(out.size() - text.position());
            }
            throw e;
        }
    }

    private static FileChannel begin(Path path, boolean afresh) throws IOException {
        if (afresh && Files.isRegularFile(path, LinkOption.NOFOLLOW_LINKS) && Files.size(path) > 0) {
            Files.move(path, path.resolveSibling(path.getFileName() + ".1"), StandardCopyOption.REPLACE_EXISTING);
        }
        return FileChannel.open(path, StandardOpenOption.CREATE, StandardOpenOption.APPEND);
    }
}
