package dev.tailcut.trace;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.file.StandardOpenOption.APPEND;
import static java.nio.file.StandardOpenOption.CREATE;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Follows a {@link TimingWindow} into a file, on a thread of its own. A slow or full disk costs records, which are
 * counted, and never holds up a request.
 *
 * <p>A file that has reached its limit, or that holds an earlier run, is moved to {@code FILE.1}.
 */
public final class TraceFile implements AutoCloseable {
    public static final long DEFAULT_MAX_BYTES = 1L << 30;

    private static final Logger LOG = LoggerFactory.getLogger("trace");
    private static final long PERIOD_MILLIS = 100;

    private final Path path;
    private final long maxBytes;
    private final TimingWindow window;
    private final AtomicLong dropped = new AtomicLong();
    private final ScheduledExecutorService writer =
            Executors.newSingleThreadScheduledExecutor(task -> new Thread(task, "tailcut-trace"));
    private FileChannel out;
    private long bytes;
    private long cursor;
    private boolean failing;

    private TraceFile(Path path, long maxBytes, TimingWindow window) throws IOException {
        this.path = path;
        this.maxBytes = maxBytes;
        this.window = window;
        this.out = begin(path);
    }

    public static TraceFile follow(TimingWindow window, Path path, long maxBytes) throws IOException {
        var file = new TraceFile(path, maxBytes, window);
        file.writer.scheduleWithFixedDelay(file::catchUp, 0, PERIOD_MILLIS, TimeUnit.MILLISECONDS);
        return file;
    }

    /** The number of requests whose rows are missing from the file. */
    public long dropped() {
        return dropped.get();
    }

    /** Writes what is left, but gives up on a disk that does not answer. */
    @Override
    public void close() {
        writer.execute(() -> {
            catchUp();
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

    private void catchUp() {
        TimingWindow.Batch batch = window.readFrom(cursor);
        cursor = batch.next();
        dropped.addAndGet(batch.overwritten());
        if (batch.timings().isEmpty() && bytes > 0) {
            return;
        }
        try {
            if (bytes >= maxBytes && Files.isRegularFile(path, LinkOption.NOFOLLOW_LINKS)) {
                out.close();
                out = begin(path);
                bytes = 0;
            }
            append(TraceCsv.rows(batch.timings()));
            failing = false;
        } catch (IOException e) {
            dropped.addAndGet(batch.timings().size());
            if (!failing) {
                LOG.warn("cannot write {}: {}; dropping records until that mends", path, e.getMessage());
            }
            failing = true;
        }
    }

    /** Writes all of the rows or, where the file can be cut back, none: half a row would make it unreadable. */
    private void append(String rows) throws IOException {
        ByteBuffer text = US_ASCII.encode(bytes == 0 ? TraceCsv.HEADER + rows : rows);
        try {
            while (text.hasRemaining()) {
                out.write(text);
            }
            bytes += text.limit();
        } catch (IOException e) {
            if (Files.isRegularFile(path)) {
                out.truncate(out.size() - text.position());
            }
            throw e;
        }
    }

    private static FileChannel begin(Path path) throws IOException {
        if (Files.isRegularFile(path, LinkOption.NOFOLLOW_LINKS) && Files.size(path) > 0) {
            Files.move(path, path.resolveSibling(path.getFileName() + ".1"), StandardCopyOption.REPLACE_EXISTING);
        }
        return FileChannel.open(path, CREATE, APPEND);
    }
}
