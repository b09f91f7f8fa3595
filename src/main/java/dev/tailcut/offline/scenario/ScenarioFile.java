package dev.tailcut.offline.scenario;

import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.files.keys.Key;
import dev.tailcut.files.keys.PlanKeys;
import dev.tailcut.files.keys.SloKeys;
import dev.tailcut.files.yaml.Setting;
import dev.tailcut.files.yaml.YamlFile;
import dev.tailcut.model.planning.search.PlanSpace;
import dev.tailcut.model.planning.search.Scenario;
import dev.tailcut.model.planning.search.Sizing;
import dev.tailcut.model.simulation.Machines;
import dev.tailcut.model.simulation.Workload;
import dev.tailcut.model.stochastic.Service;
import dev.tailcut.model.stochastic.arrivals.Arrivals;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** Reads a scenario. */
public final class ScenarioFile {
    private static final int MAX_SERVERS = 1_000_000;
    private static final List<String> KEYS = Stream.of(
                    Stream.of(
                            "backends",
                            "slots",
                            "arrivals",
                            "service",
                            KindKeys.KINDS,
                            "needed",
                            "seed",
                            "requests",
                            Key.SLO.word()),
                    MachineKeys.KEYS.stream(),
                    Key.PLAN.stream().map(Key::word))
            .flatMap(keys -> keys)
            .toList();

    /** The part of a scenario that synthetic backends use. */
    public record Tier(Service service, Machines machines) {}

    private ScenarioFile() {}

    public static Scenario read(Setting given) {
        Setting root = ScenarioRules.withImpliedKeys(given.allowing(KEYS));
        var notes = new ArrayList<String>();
        int backends = root.get("backends").integer(1, Sizing.MAX_BACKENDS);
        int needed = root.find("needed")
                .map(count -> count.integer(1, Math.min(backends, 1_000)))
                .orElse(1);
        // Under processor sharing, search every size of group: few sizes divide the tier, and each has a formula.
        boolean everyGroupSize = PlanKeys.isShared(root) && Key.GROUPS.isOn(root);
        PlanSpace plans = PlanKeys.plans(
                root,
                true,
                everyGroupSize ? backends : PlanKeys.DEFAULT_MAX_REPLICAS + needed - 1,
                Plan.NO_BUDGET,
                notes::add);
        if (plans.replicas() != null && plans.mostReplicas() > backends) {
            notes.add("replicas is above the number of backends, so " + backends + " copies run");
        }
        Arrivals arrivals = ArrivalKeys.read(root.get("arrivals"));
        var serviceKeys = new ServiceKeys(Math.min(plans.mostReplicas(), backends));
        Service service = KindKeys.service(root, serviceKeys);
        Workload workload = new Workload(backends, slots(root, backends, notes), arrivals, service)
                .withMachines(needed, MachineKeys.read(root, service, new ServiceKeys(1)));
        notes.addAll(serviceKeys.notes);
        if (!(workload.load() >= 1e-12 && workload.load() <= 1e12)) {
            throw root.get("arrivals")
                    .error("it gives a load of " + (float) workload.load() + "; check the units: rates are a second");
        }
        ScenarioRules.check(root, workload, plans, notes::add);
        return new Scenario(
                workload,
                plans,
                KindKeys.objective(root),
                SloKeys.read(root, true),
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

    public static Tier tier(Path file) {
        Setting root = YamlFile.read(file).allowing(KEYS);
        var serviceKeys = new ServiceKeys(2);
        Service service = serviceKeys.read(root.get("service"));
        return new Tier(service, MachineKeys.read(root, service, serviceKeys));
    }

    private static int slots(Setting root, int backends, List<String> notes) {
        int slots = root.find("slots")
                .map(each -> each.integer(1, Math.min(PlanKeys.MAX_SLOTS, MAX_SERVERS / backends)))
                .orElse(1);
        if (PlanKeys.isShared(root) && slots > 1) {
            notes.add("slots has no effect under processor sharing, where a backend takes every copy at once");
        }
        return PlanKeys.isShared(root) ? Workload.UNLIMITED : slots;
    }
}
