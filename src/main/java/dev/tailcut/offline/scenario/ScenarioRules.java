package dev.tailcut.offline.scenario;

import dev.tailcut.core.dispatch.EnumNames;
import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.dispatch.Policy;
import dev.tailcut.core.dispatch.Spares;
import dev.tailcut.files.keys.Key;
import dev.tailcut.files.keys.PlanKeys;
import dev.tailcut.files.yaml.Setting;
import dev.tailcut.model.planning.search.PlanSpace;
import dev.tailcut.model.simulation.Machines;
import dev.tailcut.model.simulation.Workload;
import dev.tailcut.model.stochastic.ParallelJob;
import java.util.function.Consumer;

/** The defaults and checks that involve several of a scenario's keys. */
final class ScenarioRules {
    private ScenarioRules() {}

    /**
     * Returns the scenario with the defaults that its other keys imply: round-robin placement for parallel jobs, and
     * partial-fork for requests that need several copies to finish.
     */
    static Setting withImpliedKeys(Setting root) {
        if (PlanKeys.isParallelJob(root)) {
            return root.orElse(Key.PLACEMENT.word(), "round-robin");
        }
        return root.find("needed").filter(needed -> !needed.is("1")).isPresent()
                        && PlanKeys.policy(root).isEmpty()
                ? root.with(Key.POLICY.word(), Setting.of(root.where(), EnumNames.of(Policy.PARTIAL_FORK)))
                : root;
    }

    static void check(Setting root, Workload workload, PlanSpace plans, Consumer<String> note) {
        if (workload.service() instanceof ParallelJob) {
            checkParallelJob(root, workload, plans);
            if (workload.backends() % 2 == 1 && workload.backends() > 1 && plans.mostReplicas() > 1) {
                note.accept("replication pairs the nodes, which leaves one of these idle");
            }
        } else if (workload.needed() > 1) {
            checkNeeded(root.get("needed"), workload, plans);
        }
        if (workload.backends() % workload.service().period() != 0) {
            throw root.get("backends")
                    .error("the backends take " + workload.service().period()
                            + " uneven services in turn; make their number a multiple of that");
        }
    }

    private static void checkParallelJob(Setting root, Workload workload, PlanSpace plans) {
        if (workload.slots() > 1
                || workload.needed() > 1
                || !workload.machines().equals(Machines.PLAIN)) {
            throw root.get("service")
                    .error("a node runs one parallel job at a time; remove slots, needed, discipline, speeds"
                            + " and delays");
        }
        boolean paired = plans.policy() == null || plans.policy() == Policy.CANCEL_ON_COMPLETE;
        if (plans.policy() != Policy.NONE && (!paired || (plans.replicas() != null && plans.replicas() > 2))) {
            throw root.get("service").error("a parallel job takes policy none, or cancel-on-complete with 2 replicas");
        }
        if (plans.budget() != Plan.NO_BUDGET) {
            throw root.get(Key.BUDGET.word()).error("a budget does not apply to parallel jobs; remove it");
        }
    }

    private static void checkNeeded(Setting needed, Workload workload, PlanSpace plans) {
        int count = workload.needed();
        if (plans.policy() == Policy.NONE
                || plans.policy() == Policy.HEDGE
                || plans.spares().contains(Spares.IDLE_ONLY)) {
            throw needed.error("every needed copy must run, which none, hedge and idle-only spares do not ensure;"
                    + " use partial-fork");
        }
        if (plans.mostReplicas() < count || (plans.policy() == Policy.PARTIAL_FORK && plans.widestFork() < count)) {
            throw needed.error("fewer copies than this can run; raise replicas, fork or their limits to " + count);
        }
        if (plans.groups()
                && plans.candidates(workload).stream()
                        .anyMatch(plan -> workload.backends() % Math.min(plan.fork(), workload.backends()) != 0)) {
            throw needed.error("it needs groups of one size; choose a fork that divides the backends");
        }
    }
}
