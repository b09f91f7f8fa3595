package dev.tailcut.live.server;

import dev.tailcut.core.timing.RequestTiming;
import dev.tailcut.core.timing.TimingWindow;
import dev.tailcut.live.proxy.api.Limit;
import dev.tailcut.live.proxy.api.PoolObserver;
import dev.tailcut.live.proxy.api.Result;

/** Gives a pool's events to its meters, and each request's timings also to the window that the controller reads. */
record TimingFanOut(TimingWindow window, PoolObserver meters) implements PoolObserver {
    @Override
    public void requestTimed(RequestTiming timing) {
        window.add(timing);
        meters.requestTimed(timing);
    }

    @Override
    public void requestEnded(Result result) {
        meters.requestEnded(result);
    }

    @Override
    public void limitHit(Limit limit) {
        meters.limitHit(limit);
    }

    @Override
    public void copyWon(int number) {
        meters.copyWon(number);
    }
}
