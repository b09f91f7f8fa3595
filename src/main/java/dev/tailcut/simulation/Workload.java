package dev.tailcut.simulation;

import dev.tailcut.stochastic.Arrivals;
import dev.tailcut.stochastic.Service;

/** A tier of like backends, and the traffic that it is offered. */
public record Workload(int backends, int slots, Arrivals arrivals, Service service) {
    /** The copies that can run at once. */
    public int servers() {
        return backends * slots;
    }

    /** The share of the slots' time that one copy of each request would take. */
    public double load() {
        return utilization(service.mean());
    }

    /** The share of the slots' time that is taken when each request costs so many backend seconds. */
    public double utilization(double cost) {
        return arrivals.rate() * cost / servers();
    }

    public Workload atLoad(double load) {
        return new Workload(backends, slots, arrivals.atRate(load * servers() / service.mean()), service);
    }
}
