package dev.tailcut.core.dispatch;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Every queue in which a copy can wait, and the order in which they are served. */
final class Queues<T> {
    private final Backends backends;
    /** Requests with no copy started. */
    private final WaitQueue<T> fresh = new WaitQueue<>();
    /** Retries, and spares that keep their place. They have their own queue, so joining it walks no fresh request. */
    private final WaitQueue<T> resumed = new WaitQueue<>();

    private final WaitQueue<T> idleOnly = new WaitQueue<>();
    private final List<WaitQueue<T>> atBackend = new ArrayList<>();

    Queues(Backends backends) {
        this.backends = backends;
        grow();
    }

    /** Gives every backend a queue. */
    void grow() {
        while (atBackend.size() < backends.count()) {
            atBackend.add(new WaitQueue<>());
        }
    }

    /** Puts the request in the shared queue that its next copy belongs in. */
    void await(Request<T> request) {
        if (request.entry == null) {
            request.entry = new QueueEntry<>(request, QueueEntry.ANY_BACKEND);
        }
        Plan plan = request.plan;
        WaitQueue<T> queue =
                plan == null ? fresh : plan.spares() == Spares.IDLE_ONLY && request.racing > 0 ? idleOnly : resumed;
        queue.join(request.entry);
    }

    void awaitAt(Request<T> request, int backend) {
        if (request.forks.isEmpty()) {
            request.forks = new ArrayList<>();
        }
        var entry = new QueueEntry<>(request, backend);
        request.forks.add(entry);
        atBackend.get(backend).join(entry);
        backends.enqueued(backend);
    }

    void remove(QueueEntry<T> entry) {
        entry.leave();
        if (entry.backend != QueueEntry.ANY_BACKEND) {
            entry.request.forks.remove(entry);
            backends.dequeued(entry.backend);
        }
    }

    void removeAll(Request<T> request) {
        if (request.entry != null) {
            request.entry.leave();
        }
        while (!request.forks.isEmpty()) {
            remove(request.forks.get(request.forks.size() - 1));
        }
    }

    /** The waiting copy that is to get a free slot at the backend, if there is one. */
    @Nullable
    QueueEntry<T> nextFor(int backend) {
        QueueEntry<T> next = older(older(resumed.firstFor(backend), fresh.head()), headAt(backend));
        return next != null ? next : idleOnly.firstFor(backend);
    }

    /** The first request in line for the backend that has no copy yet, and is not known to be long. */
    @Nullable
    QueueEntry<T> firstOrdinaryFor(int backend) {
        return older(fresh.firstOrdinary(), atBackend.get(backend).firstOrdinary());
    }

    /** The newest request with no copy started. */
    @Nullable
    QueueEntry<T> newest() {
        return fresh.tail();
    }

    @Nullable
    QueueEntry<T> headAt(int backend) {
        return atBackend.get(backend).head();
    }

    /** The waiting requests that have had a copy already. */
    List<Request<T>> resumed() {
        var requests = new ArrayList<Request<T>>();
        for (QueueEntry<T> entry = resumed.head(); entry != null; entry = entry.behind) {
            requests.add(entry.request);
        }
        return requests;
    }

    private static <T> @Nullable QueueEntry<T> older(@Nullable QueueEntry<T> one, @Nullable QueueEntry<T> other) {
        return one == null || (other != null && other.request.sequence < one.request.sequence) ? other : one;
    }
}
