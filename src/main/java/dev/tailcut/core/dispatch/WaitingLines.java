package dev.tailcut.core.dispatch;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Objects;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The requests that have no copy yet: which are taken on, and which is next. */
final class WaitingLines<T> {
    /**
     * Nobody is refused for overload while fewer wait: with slow backends, so few can wait long without any. Dear
     * requests, which are at least twice the work, are refused at half of it.
     */
    private static final int LEAST_OVERLOAD = 32;

    /** Under {@link QueueOrder#ARRIVAL} all requests share this line. Otherwise it is that of the long ones. */
    private static final int FIRST_LINE = 0;

    private final List<Line<T>> lines = new ArrayList<>();

    /**
     * The numbers of the lines that have requests, so that finding the next costs little however many kinds there are.
     */
    private final BitSet occupied = new BitSet();

    private Bounds bounds;
    private int length;

    WaitingLines(Bounds bounds) {
        this.bounds = bounds;
    }

    void setBounds(Bounds next) {
        bounds = next;
    }

    int length() {
        return length;
    }

    /** Takes a request on, unless the queue is full or its line is overloaded. */
    boolean admit(Request<T> request, QueueOrder order, boolean dear) {
        int number = order == QueueOrder.ARRIVAL || request.isLong() ? FIRST_LINE : 1 + request.kind;
        while (lines.size() <= number) {
            lines.add(new Line<>(lines.size()));
        }
        Line<T> line = lines.get(number);
        int leastOverload = dear && order == QueueOrder.SHORTEST ? LEAST_OVERLOAD / 2 : LEAST_OVERLOAD;
        // One that needs no slot waits only for a backend that has all that it may have open.
        boolean mayWait = !request.parked || bounds.maxOpen() != Integer.MAX_VALUE;
        if (mayWait
                && (length >= bounds.maxQueued()
                        || (length >= leastOverload && line.length >= line.admission.limit()))) {
            return false;
        }
        request.line = line;
        request.aheadInLine = line.length++;
        request.queuedOnArrival = length++;
        occupied.set(number);
        return true;
    }

    /** Takes a request out, as its first copy starts or as it gives up. */
    void leave(Request<T> request, boolean starts, double nowSeconds) {
        Line<T> line = Objects.requireNonNull(request.line);
        length--;
        occupied.set(line.number, --line.length > 0);
        if (!starts) {
            line.admission.gaveUp(request.arrivalSeconds, nowSeconds, bounds.overloadWaitSeconds());
        } else if (!request.parked) {
            line.admission.started(
                    request.aheadInLine, request.arrivalSeconds, nowSeconds, bounds.overloadWaitSeconds());
        }
    }

    /** The request that is due first, of those that are at the heads of their lines and meet a condition. */
    @Nullable
    QueueEntry<T> first(Predicate<Request<T>> wanted) {
        QueueEntry<T> first = null;
        for (int number = occupied.nextSetBit(0); number >= 0; number = occupied.nextSetBit(number + 1)) {
            QueueEntry<T> head = lines.get(number).queue.head();
            first = head != null && wanted.test(head.request) ? QueueEntry.sooner(first, head) : first;
        }
        return first;
    }

    /** The request that is due last. */
    @Nullable
    QueueEntry<T> last() {
        QueueEntry<T> last = null;
        for (int number = occupied.nextSetBit(0); number >= 0; number = occupied.nextSetBit(number + 1)) {
            QueueEntry<T> tail = lines.get(number).queue.tail();
            last = tail != null && (last == null || last.request.isDueBefore(tail.request)) ? tail : last;
        }
        return last;
    }

    /** The request that is due first, of those that are not known to be long. */
    @Nullable
    QueueEntry<T> firstOrdinary() {
        QueueEntry<T> ofFirstLine =
                lines.isEmpty() ? null : lines.get(FIRST_LINE).queue.firstOrdinary();
        return QueueEntry.sooner(ofFirstLine, first(request -> !request.isLong()));
    }
}
