package dev.tailcut.dispatch;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Every line in which a copy can wait, and the order in which they are served. */
final class Queues<T> {
    private final Backends backends;
    /** Requests with no copy started. */
    private final WaitQueue<T> fresh = new WaitQueue<>();
    /** Retries, and spares that keep their place. Apart from the fresh ones so that joining never walks those. */
    private final WaitQueue<T> resumed = new WaitQueue<>();

    private final WaitQueue<T> idleOnly = new WaitQueue<>();
    private final List<WaitQueue<T>> atBackend = new ArrayList<>();

    Queues(Backends backends) {
        this.backends = backends;
        grow();
    }

    /** Gives every backend a line. */
    void grow() {
        while (atBackend.size() < backends.count()) {
            atBackend.add(new WaitQueue<>());
        }
    }

    /** Puts the request in the shared line that its next copy belongs in. */
    void await(Request<T> request) {
        if (request.ticket == null) {
            request.ticket = new QueueEntry<>(request, QueueEntry.ANY_BACKEND);
        }
        Plan plan = request.plan;
        WaitQueue<T> line =
                plan == null ? fresh : plan.spares() == Spares.IDLE_ONLY && request.racing > 0 ? idleOnly : resumed;
        line.join(request.ticket);
    }

    void awaitAt(Request<T> request, int backend) {
        if (request.forks.isEmpty()) {
            request.forks = new ArrayList<>();
        }
        var ticket = new QueueEntry<>(request, backend);
        request.forks.add(ticket);
        atBackend.get(backend).join(ticket);
        backends.enqueued(backend);
    }

    void remove(QueueEntry<T> ticket) {
        ticket.leave();
        if (ticket.backend != QueueEntry.ANY_BACKEND) {
            ticket.request.forks.remove(ticket);
            backends.dequeued(ticket.backend);
        }
    }

    void removeAll(Request<T> request) {
        if (request.ticket != null) {
            request.ticket.leave();
        }
        while (!request.forks.isEmpty()) {
            remove(request.forks.get(request.forks.size() - 1));
        }
    }

    /** Who gets a free slot at the backend. */
    @Nullable
    QueueEntry<T> nextFor(int backend) {
        QueueEntry<T> next = older(older(resumed.firstFor(backend), fresh.head()), headAt(backend));
        return next != null ? next : idleOnly.firstFor(backend);
    }

    @Nullable
    QueueEntry<T> headAt(int backend) {
        return atBackend.get(backend).head();
    }

    /** The waiting requests that have had a copy already. */
    List<Request<T>> resumed() {
        var requests = new ArrayList<Request<T>>();
        for (QueueEntry<T> ticket = resumed.head(); ticket != null; ticket = ticket.behind) {
            requests.add(ticket.request);
        }
        return requests;
    }

    private static <T> @Nullable QueueEntry<T> older(@Nullable QueueEntry<T> one, @Nullable QueueEntry<T> other) {
        return one == null || (other != null && other.request.sequence < one.request.sequence) ? other : one;
    }
}
