package dev.tailcut.live.control.model;

import dev.tailcut.model.simulation.Machines;
import dev.tailcut.model.simulation.Workload;
import dev.tailcut.model.stochastic.Service;
import dev.tailcut.model.stochastic.arrivals.MarkovArrivals;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;

/**
 * The healthy backends, as the model is to take them.
 *
 * @param slots for each of their numbers, the copies that it serves at once
 * @param weights for each of their numbers, if they are not all alike
 * @param limited whether any is known to have a limit. If none is, the slots are only the room that has been seen
 * @param sameBackend whether each may be sent several copies of a request
 */
public record TierSlots(
        SortedMap<Integer, Integer> slots, Map<Integer, Integer> weights, boolean limited, boolean sameBackend) {
    /** Learned limits wander by a quarter, so those within this factor of each other are taken to be the same. */
    private static final double ALIKE = 1.5;

    public boolean takesCopies() {
        return sameBackend || slots.size() > 1;
    }

    /** A workload on these backends, with the given slowdowns of those that have one. */
    Workload carrying(MarkovArrivals arrivals, Service service, Map<Integer, Double> slowdowns, boolean shared) {
        var all = slots.values().stream().mapToInt(each -> each).summaryStatistics();
        int usual = (int) Math.round(all.getAverage());
        boolean sameSlots = all.getMax() <= ALIKE * all.getMin();
        List<Machines.Machine> each =
                sameSlots && weights.isEmpty() && slots.keySet().stream().noneMatch(slowdowns::containsKey)
                        ? List.of()
                        : slots.entrySet().stream()
                                .map(one -> new Machines.Machine(
                                        slowdowns.getOrDefault(one.getKey(), 1.0),
                                        sameSlots ? usual : one.getValue(),
                                        weights.getOrDefault(one.getKey(), 1)))
                                .toList();
        return new Workload(slots.size(), usual, arrivals, service)
                .withMachines(
                        1,
                        (shared ? Machines.SHARED : Machines.PLAIN)
                                .with(each, limited || shared)
                                .withSameBackend(sameBackend));
    }
}
