package dev.tailcut.files.output;

import dev.tailcut.core.kinds.Kinds;
import dev.tailcut.core.timing.TimingWindow;
import dev.tailcut.files.text.TextInput;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A file of records, one on each line, which its own thread fills from a source. A slow or full disk loses records,
 * which are counted, and never holds up their producer. At its size limit the file is moved to {@code FILE.1}. If
 * something else moves, replaces or empties it, as logrotate does, writing goes on in the file that then has its name.
 *
 * <p>During a restart two processes have the file. Without a header, both append whole lines. A file with a header
 * holds one run, so the earlier process keeps to the one that the later has moved aside.
 */
public final class RecordFile implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger("files");
    private static final long PERIOD_MILLIS = 100;

    /**
     * The records produced since the last batch.
     *
     * @param pieces the text, in pieces of whole lines
     * @param lost the records that the source dropped before this batch was taken
     */
    public record Batch(List<String> pieces, int records, long lost) {}

    private final Path path;

    private final String header;
    private final Supplier<Batch> source;
    private final AtomicLong dropped = new AtomicLong();
    private final ScheduledThreadPoolExecutor writer =
            new ScheduledThreadPoolExecutor(1, task -> new Thread(task, "tailcut-files"));
    private final Future<?> periodic;
    private final AtomicBoolean lastBatchDue = new AtomicBoolean();
    private volatile long maxBytes;
    private volatile boolean closed;
    private OutputFile out;
    private boolean headerWritten;
    private boolean wasMissing;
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
            if (!header.isEmpty()) {
                moveAside(1);
            }
            out = new OutputFile(path);
        } catch (IOException e) {
            throw new IOException("cannot write " + path + ": " + TextInput.describe(e), e);
        }
        if (!header.isEmpty() && Files.isRegularFile(path)) {
            // The header tells an earlier process that is still writing that the name is taken.
            writeBatch();
        }
        // The thread ends by itself once the file is closed, and another begins if late records come.
        writer.setKeepAliveTime(PERIOD_MILLIS, TimeUnit.MILLISECONDS);
        writer.allowCoreThreadTimeOut(true);
        periodic = writer.scheduleWithFixedDelay(this::writeUnlessRotating, 0, PERIOD_MILLIS, TimeUnit.MILLISECONDS);
    }

    /** Returns a file that records, as CSV, the timings that enter the window from now on. */
    public static RecordFile following(TimingWindow window, Kinds kinds, Path path, long maxBytes) throws IOException {
        long[] cursor = {window.added()};
        return new RecordFile(path, maxBytes, TraceCsv.HEADER, () -> {
            TimingWindow.Batch batch = window.readFrom(cursor[0]);
            cursor[0] = batch.next();
            return new Batch(
                    List.of(TraceCsv.rows(batch.timings(), kinds.table())),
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
        closed = true;
        periodic.cancel(false);
        try {
            writer.submit(this::writeLastBatch).get(5, TimeUnit.SECONDS);
        } catch (ExecutionException | TimeoutException e) {
            LOG.warn("cannot finish writing {}: {}", path, e.toString());
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    /**
     * Is told that the source has a new record. If the file has been closed, it is opened once more for that record, as
     * a request needs that was in flight at a reload. This never blocks.
     */
    public void recordAdded() {
        if (closed && lastBatchDue.compareAndSet(false, true)) {
            writer.execute(this::writeLastBatch);
        }
    }

    /** logrotate renames a file and then creates the next, which fails if that exists. So it is given one period. */
    private void writeUnlessRotating() {
        boolean missing = out.isMissing();
        if (!missing || wasMissing) {
            writeBatch();
        }
        wasMissing = missing;
    }

    private void writeLastBatch() {
        lastBatchDue.set(false);
        writeBatch();
        try {
            out.close();
        } catch (IOException e) {
            LOG.warn("cannot close {}: {}", path, e.getMessage());
        }
    }

    private void writeBatch() {
        Batch batch = source.get();
        dropped.addAndGet(batch.lost());
        if (batch.records() == 0 && (headerWritten || header.isEmpty())) {
            return;
        }
        try {
            if (!header.isEmpty() && out.isSuperseded()) {
                if (out.size().orElse(0) >= maxBytes) {
                    throw new IOException("another process has taken its name");
                }
            } else if (!out.isCurrent() || (out.size().orElse(0) >= maxBytes && moveAside(maxBytes))) {
                out.close();
                out = new OutputFile(path);
            }
            boolean needsHeader = !headerWritten || out.size().orElse(1) == 0;
            out.append(Stream.concat(Stream.of(needsHeader ? header : ""), batch.pieces().stream())
                    .toList());
            headerWritten = true;
            failing = false;
        } catch (IOException e) {
            dropped.addAndGet(batch.records());
            if (!failing) {
                LOG.warn("cannot write {}: {}; dropping records until that mends", path, TextInput.describe(e));
            }
            failing = true;
        }
    }

    /** Moves the file to {@code FILE.1}, and returns true, unless it is too small, or is a pipe, a device or a link. */
    private boolean moveAside(long leastBytes) throws IOException {
        boolean movable = Files.isRegularFile(path, LinkOption.NOFOLLOW_LINKS) && Files.size(path) >= leastBytes;
        if (movable) {
            Files.move(path, path.resolveSibling(path.getFileName() + ".1"), StandardCopyOption.REPLACE_EXISTING);
        }
        return movable;
    }
}
