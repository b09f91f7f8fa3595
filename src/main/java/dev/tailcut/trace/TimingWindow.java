package dev.tailcut.trace;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReferenceArray;

/** The newest requests' timings. Adding never waits, for a reader or for another writer: it overwrites the oldest. */
public final class TimingWindow {
    public static final int DEFAULT_CAPACITY = 16_384;

    /**
     * What a reader found.
     *
     * @param next where its next read should start
     * @param overwritten how many records were gone before it came
     */
    public record Batch(List<RequestTiming> timings, long next, long overwritten) {}

    private record Entry(long position, RequestTiming timing) {}

    private final AtomicReferenceArray<Entry> ring;
    private final AtomicLong added = new AtomicLong();

    public TimingWindow(int capacity) {
        ring = new AtomicReferenceArray<>(capacity);
    }

    public void add(RequestTiming timing) {
        long position = added.getAndIncrement();
        // A writer that was held up for a whole lap must not put its record over a newer one.
        ring.accumulateAndGet(
                (int) (position % ring.length()),
                new Entry(position, timing),
                (old, entry) -> old != null && old.position() > entry.position() ? old : entry);
    }

    /** The number of records ever added. */
    public long added() {
        return added.get();
    }

    /** Everything in the window, in the order in which the requests ended. */
    public List<RequestTiming> snapshot() {
        return readFrom(0).timings();
    }

    public Batch readFrom(long start) {
        long end = added.get();
        var timings = new ArrayList<RequestTiming>();
        long position = Math.max(start, end - ring.length());
        for (; position < end; position++) {
            Entry entry = ring.getAcquire((int) (position % ring.length()));
            if (entry == null || entry.position() < position) {
                // Its writer has claimed the place and not filled it yet.
                break;
            }
            if (entry.position() == position) {
                timings.add(entry.timing());
            }
        }
        return new Batch(timings, position, position - start - timings.size());
    }
}
