package dev.tailcut.core.timing;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.function.IntPredicate;
import java.util.stream.DoubleStream;
import org.jspecify.annotations.Nullable;

/**
 * The newest requests' timings. Adding takes no lock and never waits: it overwrites the oldest.
 *
 * <p>They are kept as numbers in a ring. As objects they would live just long enough to be copied in every pause of the
 * collector, and then fill the old generation. The ring starts small, and doubles each time that it is full, for as
 * long as it is allowed to. So among many pools, the busiest get the memory.
 */
public final class TimingWindow {
    public static final int DEFAULT_CAPACITY = 16_384;

    /** The words of a request's own fields, and of each of its copies'. */
    private static final int WORDS = 4;

    /** With more copies than this on average, the window holds fewer requests. */
    private static final int USUAL_COPIES = 3;

    /** The ring starts with room for about 2,000 requests, which is twice what a model needs to give advice. */
    private static final int FIRST_WORDS = 16_384;

    /** Where a record begins that was never written. Readers take it as overwritten. */
    private static final long NOWHERE = Long.MIN_VALUE / 2;

    private static final VarHandle WORD = MethodHandles.arrayElementVarHandle(long[].class);
    private static final Outcome[] OUTCOMES = Outcome.values();

    /**
     * What a reader found.
     *
     * @param next where its next read should start
     * @param overwritten how many records it missed, as they were gone or beyond the number asked for
     */
    public record Batch(List<RequestTiming> timings, long next, long overwritten) {}

    /** Is shown a request's own fields, which are those of {@link RequestTiming}. */
    @FunctionalInterface
    public interface Visitor {
        void visit(long request, int kind, long arrivalNanos, long latencyNanos);
    }

    private final int capacity;
    private final int mostWords;
    private final IntPredicate mayGrow;

    /** It grows only before it has first come round, so no word moves. */
    private volatile long[] words;

    /** Where each record begins. The spare place is that of the record being written. */
    private final AtomicLongArray starts;

    /** Timings that came while another thread was writing. That thread writes them too, before it returns. */
    private final Queue<RequestTiming> handedOver = new ConcurrentLinkedQueue<>();

    /** The timings that have come and are not yet written. Whoever raises it from 0 is the one writer. */
    private final AtomicInteger unwritten = new AtomicInteger();

    /** Rises before the words are written, so that a reader can tell afterwards whether it was overtaken. */
    private volatile long wordsClaimed;

    private volatile long added;

    public TimingWindow(int capacity) {
        this(capacity, bytes -> true);
    }

    /**
     * {@code mayGrow} is asked for so many more bytes, by the thread that adds. Once it has refused, it is not asked
     * again.
     */
    public TimingWindow(int capacity, IntPredicate mayGrow) {
        this.capacity = capacity;
        this.mayGrow = mayGrow;
        mostWords = Integer.highestOneBit(2 * capacity * WORDS * (1 + USUAL_COPIES) - 1);
        words = new long[Math.min(FIRST_WORDS, mostWords)];
        starts = new AtomicLongArray(capacity + 1);
    }

    @SuppressWarnings("NonAtomicVolatileUpdate") // Only the one writer raises it.
    public void add(RequestTiming timing) {
        // A writer that has lost its core must not make the queue grow, so beyond a window's worth they are only
        // counted.
        if (unwritten.get() < capacity) {
            handedOver.add(timing);
        }
        if (unwritten.getAndIncrement() > 0) {
            return;
        }
        do {
            RequestTiming next = handedOver.poll();
            starts.setRelease((int) (added % starts.length()), next == null ? NOWHERE : wordsClaimed);
            if (next != null) {
                write(next);
            }
            added = added + 1;
        } while (unwritten.decrementAndGet() > 0);
    }

    @SuppressWarnings("EnumOrdinal") // It never leaves this object.
    private void write(RequestTiming timing) {
        long at = wordsClaimed;
        int copies = timing.copies().size();
        long end = at + WORDS * (1L + copies);
        int length = words.length;
        if (at <= length && end > length && length < mostWords && mayGrow.test(length * Long.BYTES)) {
            words = Arrays.copyOf(words, 2 * length);
        }
        wordsClaimed = end;
        put(
                at,
                timing.request(),
                timing.arrivalNanos(),
                timing.latencyNanos(),
                pair(copies, timing.kind() << 1 | (timing.replicable() ? 1 : 0)));
        for (CopyTiming copy : timing.copies()) {
            at += WORDS;
            put(
                    at,
                    copy.startNanos(),
                    copy.durationNanos(),
                    pair(copy.backend(), copy.outcome().ordinal()),
                    pair(copy.atBackend(), copy.inPool()));
        }
    }

    /** The number of records ever added. */
    public long added() {
        return added;
    }

    /** Everything in the window, in the order in which the requests ended. */
    public List<RequestTiming> snapshot() {
        return readFrom(0).timings();
    }

    /** The latencies in seconds of the requests that arrived since an instant. */
    public double[] latenciesSince(long arrivalNanos) {
        DoubleStream.Builder seconds = DoubleStream.builder();
        visitFrom(0, (request, kind, arrival, latency) -> {
            if (arrival >= arrivalNanos && latency != RequestTiming.NO_LATENCY) {
                seconds.add(latency / 1e9);
            }
        });
        return seconds.build().toArray();
    }

    /**
     * Shows each record from position {@code from} on, without making an object of it, and returns the next position.
     */
    public long visitFrom(long from, Visitor visitor) {
        long end = added;
        for (long position = Math.max(from, end - capacity); position < end; position++) {
            long start = startOf(position);
            long request = word(start);
            long arrival = word(start + 1);
            long latency = word(start + 2);
            int kind = (int) word(start + 3) >> 1;
            if (!isGone(position, start)) {
                visitor.visit(request, kind, arrival, latency);
            }
        }
        return end;
    }

    /** The records from position {@code start} on, where the first ever added is at 0. */
    public Batch readFrom(long start) {
        return readFrom(start, capacity);
    }

    /** The records from position {@code start} on, but at most the {@code newest} of them. */
    public Batch readFrom(long start, int newest) {
        return readFrom(start, newest, () -> {});
    }

    /** As {@link #readFrom(long, int)}, for a reader that must give up its core now and then. */
    public Batch readFrom(long start, int newest, Runnable beforeEachRecord) {
        long end = added;
        long first = Math.max(start, end - Math.min(newest, capacity));
        var timings = new ArrayList<RequestTiming>((int) (end - first));
        for (long position = first; position < end; position++) {
            beforeEachRecord.run();
            RequestTiming timing = read(position);
            if (timing != null) {
                timings.add(timing);
            }
        }
        return new Batch(timings, end, end - start - timings.size());
    }

    /** The record at a position, or null if it has been overwritten. No word is used until that is ruled out. */
    private @Nullable RequestTiming read(long position) {
        long start = startOf(position);
        long request = word(start);
        long arrival = word(start + 1);
        long latency = word(start + 2);
        long traits = word(start + 3);
        if (isGone(position, start)) {
            return null;
        }
        var copies = new CopyTiming[high(traits)];
        for (int i = 0; i < copies.length; i++) {
            long at = start + WORDS * (i + 1L);
            long began = word(at);
            long duration = word(at + 1);
            long place = word(at + 2);
            long concurrency = word(at + 3);
            if (isOverwritten(start)) {
                return null;
            }
            copies[i] = new CopyTiming(
                    high(place), began, duration, OUTCOMES[(int) place], high(concurrency), (int) concurrency);
        }
        return new RequestTiming(request, arrival, latency, (traits & 1) == 1, (int) traits >> 1, List.of(copies));
    }

    private long startOf(long position) {
        return starts.getAcquire((int) (position % starts.length()));
    }

    private boolean isGone(long position, long start) {
        return added - position > capacity || isOverwritten(start);
    }

    private boolean isOverwritten(long at) {
        return wordsClaimed - at > words.length;
    }

    private long word(long at) {
        long[] ring = words;
        return (long) WORD.getAcquire(ring, (int) at & (ring.length - 1));
    }

    private void put(long at, long first, long second, long third, long fourth) {
        long[] ring = words;
        int index = (int) at & (ring.length - 1);
        WORD.setRelease(ring, index, first);
        WORD.setRelease(ring, index + 1, second);
        WORD.setRelease(ring, index + 2, third);
        WORD.setRelease(ring, index + 3, fourth);
    }

    private static long pair(int high, int low) {
        return (long) high << 32 | Integer.toUnsignedLong(low);
    }

    private static int high(long pair) {
        return (int) (pair >> 32);
    }
}
