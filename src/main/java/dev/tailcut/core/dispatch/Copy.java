package dev.tailcut.core.dispatch;

import dev.tailcut.core.dispatch.capacity.Visit;
import org.jspecify.annotations.Nullable;

/** One run of a request on one backend. It holds a slot from its start until it is released. */
public final class Copy<T> {
    enum State {
        RACING,
        /** It may yet win, but nothing waits for it. */
        STALLED,
        WON,
        LOST,
        FAILED
    }

    final Request<T> request;
    final @Nullable Copy<T> previous;
    private final int backend;
    private final int number;
    private final int atBackend;
    private final int inPool;
    /** Whether it is beyond what its request needs, and so counts against the budget. */
    boolean extra;

    /** Whether it has given its slot back, or never had one, because its request waits by design. */
    boolean parked;

    /** Whether its kind took far longer than the pool's mean when it started. */
    boolean ofLongKind;

    /** Whether the scheduler has had it aborted, so that its time is only a lower bound. */
    boolean cancelled;

    /** The slowdown that its backend was thought to have when it started, or 0 if speeds were not being followed. */
    double expectedSlowdown;

    /** What it was charged as it started, if it is extra. */
    double paidAhead;

    double startSeconds;

    /** All that was open at its backend when it started, itself included. */
    int openAtStart;

    /** How many copies had by then given back a slot there. */
    long endedAtStart;

    /** How it found its backend, if its time is to show that backend's capacity. */
    @Nullable
    Visit visit;

    /** The time for which it held its slot, once it has given that back. */
    double seconds;

    /** Whether it ran to a good answer, which it may have given too late to win. */
    boolean served;

    /** Whether it left the race with an error or a lesser answer. */
    boolean responded;

    State state = State.RACING;
    boolean holdsSlot = true;

    Copy(Request<T> request, int backend, @Nullable Copy<T> previous, int atBackend, int inPool) {
        this.atBackend = atBackend;
        this.inPool = inPool;
        this.request = request;
        this.backend = backend;
        this.previous = previous;
        this.number = previous == null ? 1 : previous.number + 1;
    }

    boolean canWin() {
        return state == State.RACING || state == State.STALLED;
    }

    public Request<T> request() {
        return request;
    }

    public int backend() {
        return backend;
    }

    /** The copies that its backend was running when it started, itself included. */
    public int atBackend() {
        return atBackend;
    }

    /** The copies that all backends together were running when it started, itself included. */
    public int inPool() {
        return inPool;
    }

    /** Counts a request's copies from 1, in the order in which they started. */
    public int number() {
        return number;
    }
}
