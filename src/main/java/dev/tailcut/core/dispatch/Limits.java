package dev.tailcut.core.dispatch;

import dev.tailcut.core.dispatch.capacity.Capacity;
import dev.tailcut.core.dispatch.capacity.Room;
import java.util.Arrays;

/**
 * Holds backends to the limits that {@link Capacity} learns, and keeps those limits soft. Only a copy that goes beyond
 * a limit can refute it. So the backends take turns at having theirs doubled for a tick, and all limits give way while
 * the queue stands still, as it does when the pages that hold the slots are waiting for requests in it.
 */
final class Limits {
    /** One request in this many may go beyond a limit. It then waits, so that is well below the 1% beyond p99. */
    private static final double TESTED_ONE_IN = 250;

    /** One in this many may while the limit is in doubt, or while a queue lasts and all requests wait anyway. */
    private static final double EAGERLY_ONE_IN = 5;

    /** Up to this many slots may all be taken at one instant, and so come free together. */
    private static final double FEW_SLOTS = 16;

    /** Limits give way by twice as much after each wait, and this many doublings pass any number of slots. */
    private static final int MOST_DOUBLINGS = 20;

    private final Backends backends;
    private final Capacity capacity = new Capacity();
    private final Room room = new Room();
    private Limiting limiting = Limiting.OFF;

    /** For each backend, the first copies that hold a slot. */
    private int[] firstCopies = {};

    private long arrivals;

    /** The copies beyond a limit that arrivals have earned, and that have not yet been sent. */
    private double credit;

    /** The backend whose turn it is to be tested. */
    private int tested;

    /** Whether that backend has its limit doubled for now. */
    private boolean testing;

    private double shortQueueSeconds;

    /** When a full backend last ended a copy, or nobody was waiting. */
    private double movedSeconds;

    /** How many copies each backend takes beyond its limit because the queue has stopped moving. */
    private int givenWay;

    Limits(Backends backends) {
        this.backends = backends;
    }

    /** Returns true if this may have changed the limits in force. */
    boolean follow(Limiting next) {
        boolean changed = next != limiting;
        limiting = next;
        if (changed) {
            enforceAll();
        }
        return changed;
    }

    void enforceAll() {
        for (int backend = 0; backend < backends.count(); backend++) {
            enforce(backend);
        }
    }

    /** The most copies that the backend can be serving at once: its learned limit, or else its slots. */
    int workers(int backend) {
        return limiting == Limiting.OFF ? backends.slots() : Math.min(backends.slots(), capacity.limit(backend));
    }

    int queuesBeyond(int backend) {
        return capacity.queuesBeyond(backend);
    }

    int room(double nowSeconds) {
        return room.copies(nowSeconds);
    }

    void forget(int backend) {
        if (capacity.forget(backend)) {
            enforceAll();
        }
        enforce(backend);
    }

    void forgetKind(int kind) {
        capacity.forgetKind(kind);
    }

    /** Takes a copy that has been given a slot. */
    void started(Copy<?> copy, double nowSeconds) {
        int backend = copy.backend();
        if (backend >= firstCopies.length) {
            firstCopies = Arrays.copyOf(firstCopies, backends.count());
        }
        if (!copy.extra) {
            room.add(++firstCopies[backend]);
        }
        if (limiting != Limiting.OFF) {
            if (testing && backend == tested && copy.atBackend() > capacity.limit(backend)) {
                // A test sends no more beyond the limit than it takes to double it.
                testing = --credit > 1 - capacity.limit(backend);
                enforce(backend);
            }
            copy.visit = capacity.started(backend, copy.request.kind, copy.atBackend(), copy.inPool(), nowSeconds);
        }
    }

    /** Takes a copy that is giving its slot back. */
    void ended(Copy<?> copy, boolean served, double nowSeconds) {
        int backend = copy.backend();
        firstCopies[backend] -= copy.extra ? 0 : 1;
        if (limiting == Limiting.OFF) {
            return;
        }
        movedSeconds = !backends.hasFreeSlot(backend) || backends.runningAt(backend) >= workers(backend)
                ? nowSeconds
                : movedSeconds;
        if (served && copy.visit != null) {
            if (capacity.served(backend, copy.visit, nowSeconds)) {
                enforceAll();
            }
            enforce(backend);
        }
        capacity.left(backend, nowSeconds);
    }

    /**
     * Chooses the limits to relax until the next tick.
     *
     * @param patienceSeconds a time for which a tier that keeps up seldom has a long queue, or one that stands still
     */
    void relax(Occupancy pool, double patienceSeconds, double nowSeconds) {
        long earned = pool.arrivals() - arrivals;
        arrivals = pool.arrivals();
        shortQueueSeconds = pool.queued() <= pool.healthyBackends() ? nowSeconds : shortQueueSeconds;
        movedSeconds = pool.queued() == 0 ? nowSeconds : movedSeconds;
        if (limiting != Limiting.ENFORCE || backends.count() == 0) {
            return;
        }
        // The more slots there are, the sooner one of them should come free.
        double stillSeconds = Math.max(
                SlotRules.LEAST_PATIENCE_SECONDS, patienceSeconds * Math.min(1, FEW_SLOTS / Math.max(1, pool.slots())));
        int way = (1 << (int) Math.min(MOST_DOUBLINGS, (nowSeconds - movedSeconds) / stillSeconds)) - 1;
        if (way != givenWay) {
            if (way > givenWay) {
                capacity.doubt();
            }
            givenWay = way;
            enforceAll();
        }
        int before = tested;
        tested = nextLimited();
        boolean lasting = nowSeconds - shortQueueSeconds > SlotRules.LASTING * patienceSeconds;
        credit = Math.min(
                1, credit + (double) earned / (lasting || !capacity.isSure(tested) ? EAGERLY_ONE_IN : TESTED_ONE_IN));
        // A limit holds a request back only if that waits, or if a backend with no limit takes it instead.
        boolean binding = pool.queued() > 0 || pool.slots() >= backends.slots();
        testing = binding && (lasting || backends.isAnswering(tested)) && credit >= 1;
        enforce(before);
        enforce(tested);
    }

    /** The backend whose limit has been contradicted, or else the next in turn that has one. */
    private int nextLimited() {
        if (capacity.contradicted() >= 0 && isLimited(capacity.contradicted())) {
            return capacity.contradicted();
        }
        for (int step = 1; step <= backends.count() && capacity.hasLimits(); step++) {
            if (isLimited((tested + step) % backends.count())) {
                return (tested + step) % backends.count();
            }
        }
        return tested;
    }

    private boolean isLimited(int backend) {
        return backends.isHealthy(backend) && workers(backend) < backends.slots();
    }

    private void enforce(int backend) {
        if (limiting != Limiting.ENFORCE) {
            backends.setLimit(backend, backends.slots(), backends.slots());
            return;
        }
        int limit = (backend == tested && testing ? 2 : 1) * workers(backend) + givenWay;
        // A provisional limit is harmless only to requests that other backends can take.
        backends.setLimit(backend, givenWay > 0 ? limit : Math.min(limit, capacity.provisionalLimit(backend)), limit);
    }
}
