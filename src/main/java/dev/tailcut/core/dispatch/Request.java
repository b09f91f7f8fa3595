package dev.tailcut.core.dispatch;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** The scheduler's view of one request. Only the scheduler changes it; the driver keeps its own state in the owner. */
public final class Request<T> {
    private final T owner;
    final boolean replicable;

    /** The number of its kind. */
    int kind;

    double arrivalSeconds;

    /** When its turn comes, compared with that of other waiting requests. */
    double dueSeconds;

    /** Where it waits for its first copy. */
    @Nullable
    Line<T> line;

    int aheadInLine;

    /** When its first copy started. */
    double startSeconds;

    /** When it was last refused an extra copy, or infinity if it never was. */
    double refusedSeconds = Double.POSITIVE_INFINITY;

    /** The backend that it must go to while that is healthy, or {@link Backends#NONE}. */
    int pinned = Backends.NONE;

    /** What {@link Placement#HASH} goes by, if {@code hasKey}. */
    long key;

    boolean hasKey;

    /** Position in order of arrival. */
    long sequence;
    /** The plan in force when the first copy started; it governs this request to its end. */
    @Nullable
    Plan plan;

    @Nullable
    Copy<T> newestCopy;
    /** Its place in one of the shared queues, made when it first has to wait. */
    @Nullable
    QueueEntry<T> entry;
    /** Its places in the backends' own queues. */
    List<QueueEntry<T>> forks = List.of();

    /** Copies that have yet to start. */
    int unsent = 1;
    /** The good answers that it takes. Above 1, each copy is one part of the answer. */
    final int needed;

    int answers;

    /** The requests that were waiting for their first copy when it came. */
    int queuedOnArrival;

    /** Copies that are expected to answer. */
    int racing;

    int slotsHeld;
    int groupStart;
    int groupEnd = Integer.MAX_VALUE;
    boolean awaitingHedge;

    /** Whether it is known to wait by design, and so needs no slot. */
    boolean parked;

    /** What rules out extra copies under any plan. It may still be resent after a failure, if it is replicable. */
    @Nullable
    NotCopied barred;

    /** Why it has had no extra copy so far. It is null once it has had one, and before its first copy starts. */
    @Nullable
    NotCopied notCopied;
    /** Whether its plan gives it more than one copy. */
    boolean hasSpares;

    // Written once, as it ends, since spare copies may still start or be refused afterwards.
    int copiesAtEnd;

    @Nullable
    NotCopied notCopiedAtEnd;

    /** True until it is answered, exhausted or withdrawn. */
    boolean open = true;

    boolean retired;
    boolean hasErrorResponse;

    /** Its copies that reached a backend, and had an error or no response. */
    int failures;

    /** The backends that were well when they were sent it, and then died or fell silent. */
    int casualties;

    /** Whether it goes no further once it has had two of those. */
    boolean contained;

    /** Whether its losers are aborted under any plan. */
    boolean closesLosers;

    /** Whether its copies may go to one backend, because that is allowed and there are too few others. */
    boolean sharesBackend;

    /** Only a {@code replicable} request may reach more than one backend. */
    public Request(T owner, boolean replicable) {
        this(owner, replicable, 1);
    }

    /** A request that needs several answers. Its plan must have that many copies, and none of them may fail. */
    public Request(T owner, boolean replicable, int needed) {
        this.needed = needed;
        this.owner = owner;
        this.replicable = replicable;
        barred = replicable ? null : NotCopied.NOT_ALLOWED;
    }

    /**
     * A request that is known to wait by design, such as a long poll. It needs no slot, and is never copied.
     */
    public static <T> Request<T> parked(T owner) {
        Request<T> request = uncopied(owner, false, NotCopied.LONG_REQUEST);
        request.parked = true;
        return request;
    }

    /** A request that gets no extra copy under any plan. If it is replicable, it is still resent after a failure. */
    public static <T> Request<T> uncopied(T owner, boolean replicable, NotCopied why) {
        var request = new Request<>(owner, replicable);
        request.barred = why;
        return request;
    }

    /** Gives it the number of its kind, which is 0 otherwise. It must not have been submitted. */
    public Request<T> ofKind(int number) {
        kind = number;
        return this;
    }

    /** Gives it the key that {@link Placement#HASH} goes by. It must not have been submitted. */
    public Request<T> withKey(long value) {
        key = value;
        hasKey = true;
        return this;
    }

    /** Makes it wait for one backend, unless that is out. It must not be replicable, nor have been submitted. */
    public Request<T> pinnedTo(int backend) {
        pinned = backend;
        return this;
    }

    /** Keeps it from a third backend once two have died or fallen silent on it. It must not have been submitted. */
    public Request<T> contained() {
        contained = true;
        return this;
    }

    /** Has its losers aborted under any plan. It must not have been submitted. */
    public Request<T> closingLosers() {
        closesLosers = true;
        return this;
    }

    public T owner() {
        return owner;
    }

    /** Whether its plan gives it more than one copy. It is settled before the first starts, so it needs no lock. */
    public boolean hasSpares() {
        return hasSpares;
    }

    /** Whether its copies may go to one backend. It is settled before the first starts, so it needs no lock. */
    public boolean mayShareBackend() {
        return sharesBackend;
    }

    /** The copies that had started when it ended. A driver that has been told of that end needs no lock to ask. */
    public int copiesAtEnd() {
        return copiesAtEnd;
    }

    /** Why it had had no extra copy when it ended. A driver that has been told of that end needs no lock to ask. */
    public @Nullable NotCopied notCopiedAtEnd() {
        return notCopiedAtEnd;
    }

    public boolean isReplicable() {
        return replicable;
    }

    /** Whether such requests are known to be long, so that their times say nothing of the others'. */
    boolean isLong() {
        return barred == NotCopied.LONG_REQUEST;
    }

    boolean isDueBefore(Request<?> other) {
        return dueSeconds < other.dueSeconds || (dueSeconds == other.dueSeconds && sequence < other.sequence);
    }

    boolean hasCopyDue() {
        return unsent > 0 && !awaitingHedge;
    }

    boolean started() {
        return newestCopy != null;
    }

    /** Records why a copy that was due did not start. It does not count against a request that has had one. */
    void noteRefusal(@Nullable NotCopied why) {
        notCopied = notCopied == null ? null : why;
    }

    boolean hasStalledCopy() {
        Copy<T> copy = newestCopy;
        while (copy != null && copy.state != Copy.State.STALLED) {
            copy = copy.previous;
        }
        return copy != null;
    }

    boolean inGroup() {
        return groupEnd != Integer.MAX_VALUE;
    }

    void leaveGroup() {
        groupStart = 0;
        groupEnd = Integer.MAX_VALUE;
    }

    /**
     * A backend is out if it lies outside the group, has a copy running or queued, or has failed it or given a part.
     */
    boolean mayUse(int backend) {
        if (backend < groupStart || backend >= groupEnd) {
            return false;
        }
        for (Copy<T> copy = sharesBackend ? null : newestCopy; copy != null; copy = copy.previous) {
            boolean gavePart = open && copy.state == Copy.State.WON;
            if (copy.backend() == backend && (copy.holdsSlot || gavePart || copy.state == Copy.State.FAILED)) {
                return false;
            }
        }
        for (int i = 0; i < forks.size(); i++) {
            if (forks.get(i).backend == backend) {
                return false;
            }
        }
        return true;
    }
}
