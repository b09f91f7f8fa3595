package dev.tailcut.trace;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.tailcut.kinds.Kinds;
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
 * A file of records, one on each line, which its own thread fills from a source. A slow or full disk loses records,
 * which are counted, and never holds up their producer. At its size limit the file is moved to {@code FILE.1}.
 */
public final class RecordFile implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger("files");
    private static final long PERIOD_MILLIS = 100;

    /**
     * The records produced since the last batch.
     *
     * @param lost the records that the source dropped before this batch was taken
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

    /**
     * The file's size after the last write, or 0 before the first. It stays at 1 for a pipe, a device or a link, which
     * must never be rotated.
     */
    private long bytes;

    private boolean failing;

    /**
     * Opens the file and starts writing. If there is a header, a file from an earlier run is first moved to
     * {@code FILE.1}. If the header is empty, that file is appended to.
     */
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

    /** Returns a file that records, as CSV, the timings that enter the window from now on. */
    public static RecordFile following(TimingWindow window, Kinds kinds, Path path, long maxBytes) throws IOException {
        long[] cursor = {window.added()};
        return new RecordFile(path, maxBytes, TraceCsv.HEADER, () -> {
            TimingWindow.Batch batch = window.readFrom(cursor[0]);
            cursor[0] = batch.next();
            return new Batch(
                    TraceCsv.rows(batch.timings(), kinds.table()),
                    batch.timings().size(),
                    batch.overwritten());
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

    /** Writes the remaining records and closes the file. Waits at most five seconds for the disk. */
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
            // A missing file was moved by logrotate, or deleted to free space.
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

    /**
     * Appends the lines. After a failure it truncates the file to where it was, if it can, since half a line would make
     * it unreadable.
     */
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
