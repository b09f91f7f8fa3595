package dev.tailcut.core.dispatch;

import dev.tailcut.core.dispatch.pace.UsualTime;

/** Enters each copy, as it takes a slot and gives it back, with everything that counts copies or learns from them. */
final class Ledger {
    private final Backends backends;
    private final CopyRules rules;
    private final Limits limits;
    private final Retries retries;

    /** Whether the backends' paces are followed. Only placement by speed and a controller have a use for them. */
    private boolean pacing;

    Ledger(Backends backends, CopyRules rules, Limits limits, Retries retries) {
        this.backends = backends;
        this.rules = rules;
        this.limits = limits;
        this.retries = retries;
    }

    void followPaces() {
        pacing = true;
    }

    /** Makes the request's next copy, at a backend that has room for it. */
    <T> Copy<T> start(Request<T> request, Plan bound, int backend, boolean extra, double nowSeconds) {
        if (request.parked) {
            backends.park(backend);
        } else {
            backends.acquire(backend);
        }
        if (request.pinned != backend) {
            backends.sharesOf(request).charge(backend);
        }
        var copy = new Copy<>(request, backend, request.newestCopy, backends.runningAt(backend), backends.busySlots());
        copy.parked = request.parked;
        copy.extra = extra;
        copy.startSeconds = nowSeconds;
        copy.openAtStart = backends.openAt(backend);
        copy.endedAtStart = backends.overtakingAt(backend).ended();
        rules.started(copy, bound);
        if (!copy.parked) {
            retries.started(copy);
            limits.started(copy, nowSeconds);
        }
        // Where a key decides the backend, the times show what each has cached, and not its speed.
        if (pacing && !copy.parked && bound.placement() != Placement.HASH) {
            backends.paces.started(copy, rules.usualFor(request), backends);
        }
        return copy;
    }

    /** Takes back the slot of a copy that has held it for the given time. */
    void end(Copy<?> copy, Plan bound, double seconds, boolean served, double nowSeconds) {
        int backend = copy.backend();
        UsualTime usual = rules.kind(copy.request.kind).usual;
        copy.seconds = seconds;
        copy.served = served;
        backends.overtakingAt(backend).ended(copy, usual, served, limits.workers(backend));
        backends.paces.ended(copy, usual, seconds, served);
        rules.ended(copy, bound, served, nowSeconds);
        limits.ended(copy, served, nowSeconds);
        retries.ended(copy, nowSeconds);
        backends.release(backend);
    }
}
