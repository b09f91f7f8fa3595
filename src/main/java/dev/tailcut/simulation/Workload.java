package dev.tailcut.simulation;

import dev.tailcut.stochastic.Arrivals;
import dev.tailcut.stochastic.Service;
import org.jspecify.annotations.Nullable;

/**
 * A tier of like backends, and the traffic that it is offered.
 *
 * @param singles the requests that cannot be replicated, if there are any
 */
public record Workload(
        int backends,
        int slots,
        Arrivals arrivals,
        Service service,
        @Nullable Singles singles,
        Surroundings surroundings) {
    /** A share of all requests, with a service of its own. */
    public record Singles(double share, Service service) {}

    public Workload(int backends, int slots, Arrivals arrivals, Service service) {
        this(backends, slots, arrivals, service, null, Surroundings.NONE);
    }

    /** The copies that can run at once. */
    public int servers() {
        return backends * slots;
    }

    /** Whether arrivals and one service describe it fully. */
    public boolean isPlain() {
        return singles == null && surroundings == Surroundings.NONE;
    }

    /** The backend seconds that a request costs if each one that can be replicated runs so many copies to the end. */
    public double cost(int copies) {
        double replicated = copies * service.mean();
        return singles == null
                ? replicated
                : replicated + singles.share() * (singles.service().mean() - replicated);
    }

    /** The share of the slots' time that one copy of each request would take. */
    public double load() {
        return utilization(cost(1));
    }

    /** The share of the slots' time that is taken when each request costs so many backend seconds. */
    public double utilization(double cost) {
        return arrivals.rate() * cost / servers();
    }

    public Workload atLoad(double load) {
        return new Workload(
                backends, slots, arrivals.atRate(load * servers() / cost(1)), service, singles, surroundings);
    }
}
