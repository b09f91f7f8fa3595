package dev.tailcut.config;

import dev.tailcut.planning.PlanSpace;
import dev.tailcut.planning.Scenario;
import dev.tailcut.simulation.Workload;
import dev.tailcut.stochastic.Arrivals;
import dev.tailcut.stochastic.Service;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** Reads a scenario. */
public final class ScenarioFile {
    private static final int MAX_SERVERS = 1_000_000;
    private static final List<String> KEYS = Stream.concat(
                    Stream.of("backends", "slots", "discipline", "arrivals", "service", "seed", "requests"),
                    Key.PLAN.stream().map(Key::word))
            .toList();

    private ScenarioFile() {}

    /** The directory that the paths in a scenario file start from. */
    public static Path directoryOf(Path file) {
        return file.resolveSibling("");
    }

    public static Scenario read(Setting root, Path directory) {
        root.allowing(KEYS);
        root.find("discipline").ifPresent(discipline -> discipline.word(List.of("fcfs")));
        var notes = new ArrayList<String>();
        int backends = root.get("backends").integer(1, ServeConfig.MAX_BACKENDS);
        int slots = root.find("slots")
                .map(each -> each.integer(1, Math.min(ServeConfig.MAX_SLOTS, MAX_SERVERS / backends)))
                .orElse(1);
        PlanSpace plans = PlanKeys.plans(root, true, notes::add);
        if (plans.replicas() != null && plans.mostReplicas() > backends) {
            notes.add("replicas is above the number of backends, so " + backends + " copies run");
        }
        Arrivals arrivals = ArrivalKeys.read(root.get("arrivals"), directory);
        var serviceKeys = new ServiceKeys(directory, Math.min(plans.mostReplicas(), backends));
        Service service = serviceKeys.read(root.get("service"));
        notes.addAll(serviceKeys.notes);
        var workload = new Workload(backends, slots, arrivals, service);
        if (!(workload.load() >= 1e-12 && workload.load() <= 1e12)) {
            throw root.get("arrivals")
                    .error("it gives a load of " + (float) workload.load() + "; check the units: rates are a second");
        }
        return new Scenario(
                workload,
                plans,
                PlanKeys.objective(root),
                PlanKeys.solver(root),
                root.find("seed")
                        .map(seed -> (long) seed.number("a whole number", n -> n == Math.rint(n)))
                        .orElse(1L),
                root.find("requests")
                        .map(count -> count.integer(100, 2_000_000_000))
                        .orElse(null),
                serviceKeys.correlationUnknown,
                notes);
    }

    /** Only the service, for synthetic backends. */
    public static Service service(Path file) {
        return new ServiceKeys(directoryOf(file), 2)
                .read(YamlFile.read(file).allowing(KEYS).get("service"));
    }
}
