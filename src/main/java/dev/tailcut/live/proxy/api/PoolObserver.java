package dev.tailcut.live.proxy.api;

import dev.tailcut.core.timing.RequestTiming;

/** Is told what a pool does. It is called on the event loops, so it must never block. */
public interface PoolObserver {
    void requestEnded(Result result);

    void limitHit(Limit limit);

    /** Reports which copy, counted from 1, gave the client its answer. */
    void copyWon(int number);

    /** Is called when a request's last copy has ended, which may be well after its client was answered. */
    void requestTimed(RequestTiming timing);
}
