package dev.tailcut.proxy.api;

import dev.tailcut.trace.RequestTiming;

/** Hears what a pool does. Called on the event loops, so it must never wait. */
public interface PoolObserver {
    void requestEnded(Result result);

    void limitHit(Limit limit);

    /** The copy of this number, from 1, gave the answer. */
    void copyWon(int number);

    /** Follows the end of a request's last copy, which may be well after its client was answered. */
    void requestTimed(RequestTiming timing);
}
