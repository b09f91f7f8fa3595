package dev.tailcut.files.keys;

import dev.tailcut.core.dispatch.EnumNames;
import dev.tailcut.core.dispatch.Placement;
import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.dispatch.Policy;
import dev.tailcut.core.dispatch.QueueOrder;
import dev.tailcut.core.dispatch.Spares;
import dev.tailcut.files.yaml.Setting;
import dev.tailcut.model.planning.Objective;
import dev.tailcut.model.planning.Solver;
import dev.tailcut.model.planning.search.PlanSpace;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Reads the keys that describe a plan, which configurations and scenarios share. */
public final class PlanKeys {
    public static final int DEFAULT_MAX_REPLICAS = 3;

    /** The most slots of a backend. It is beyond any real backend, so it also stands for no limit. */
    public static final int MAX_SLOTS = 100_000;

    /** The type of a service whose requests are parallel jobs, which have plans and targets of their own. */
    public static final String PARALLEL_JOB = "parallel-job";

    private static final String AUTO = "auto";
    private static final int MAX_COPIES = 1_000;
    /** The limit on {@code max-replicas}. Each further copy adds a round of predictions to every refit. */
    private static final int MAX_SEARCHED_REPLICAS = 32;

    private PlanKeys() {}

    /**
     * Reads the plans that the settings allow. A key that the policy does not use is reported to {@code warn}, and
     * otherwise ignored.
     *
     * @param bareSeconds whether a number without a unit is accepted, as seconds
     */
    public static PlanSpace plans(
            Setting root, boolean bareSeconds, int defaultMaxReplicas, double autoBudget, Consumer<String> warn) {
        // If the exact solver is asked for and no policy is, use the policy that it covers for any number of copies.
        Policy policy = policy(root).orElse(solver(root) == Solver.EXACT ? defaultPolicy(root) : null);
        Integer replicas = countUnlessAuto(root, Key.REPLICAS, MAX_COPIES).orElse(null);
        Integer fork = countUnlessAuto(root, Key.FORK, MAX_COPIES).orElse(null);
        if (policy == Policy.PARTIAL_FORK && fork != null && replicas != null && fork < replicas) {
            throw root.get(Key.FORK.word())
                    .error("a request cannot run " + replicas + " copies from " + fork
                            + " queues; raise fork or lower replicas");
        }
        List<Spares> spares = Key.SPARES
                .in(root)
                .map(given ->
                        chosen(root, Key.SPARES, Spares.class).map(List::of).orElse(List.of(Spares.values())))
                .orElse(List.of());

        warnIf(policy != null && policy != Policy.HEDGE, root, Key.DELAY, policy, warn);
        warnIf(policy != Policy.PARTIAL_FORK, root, Key.FORK, policy, warn);
        warnIf(policy == Policy.NONE && replicas != null && replicas > 1, root, Key.REPLICAS, policy, warn);
        warnIf(policy == Policy.NONE || policy == Policy.PARTIAL_FORK, root, Key.SPARES, policy, warn);
        warnIf(policy != Policy.PARTIAL_FORK, root, Key.MAX_FORK, policy, warn);
        Optional<Integer> maxFork = Key.MAX_FORK.in(root).map(most -> most.integer(1, MAX_COPIES));
        int maxReplicas = Key.MAX_REPLICAS
                .in(root)
                .map(most -> most.integer(1, MAX_SEARCHED_REPLICAS))
                .orElse(Math.min(
                        MAX_SEARCHED_REPLICAS,
                        maxFork.filter(most -> policy == Policy.PARTIAL_FORK).orElse(defaultMaxReplicas)));
        return new PlanSpace(
                policy,
                replicas,
                maxReplicas,
                spares,
                unlessAuto(root, Key.DELAY)
                        .map(delay -> delay.seconds(bareSeconds))
                        .orElse(null),
                fork,
                maxFork.orElse(2 * Math.max(maxReplicas, replicas == null ? 1 : replicas)),
                Key.PLACEMENT.in(root).map(rule -> rule.choice(Placement.class)).orElse(null),
                Key.QUEUE_ORDER
                        .in(root)
                        .map(order -> order.choice(QueueOrder.class))
                        .orElse(null),
                Key.GROUPS.isOn(root),
                Key.BACKENDS_CANCEL.isOn(root),
                Key.BUDGET.in(root).map(PlanKeys::budget).orElse(policy == null ? autoBudget : Plan.NO_BUDGET));
    }

    /** Returns the replicating policy of the paper that describes this scenario's kind of system. */
    public static Policy defaultPolicy(Setting root) {
        if (root.find("needed").filter(needed -> !needed.is("1")).isPresent()
                || Key.FORK.in(root).isPresent()) {
            return Policy.PARTIAL_FORK;
        }
        return isShared(root) || isParallelJob(root) ? Policy.CANCEL_ON_COMPLETE : Policy.NO_CANCEL;
    }

    public static Optional<Policy> policy(Setting root) {
        return chosen(root, Key.POLICY, Policy.class);
    }

    /** Returns whether the discipline is processor sharing. */
    public static boolean isShared(Setting root) {
        return Key.DISCIPLINE
                .in(root)
                .map(name -> name.word(List.of("fcfs", "processor-sharing")))
                .filter(name -> !name.equals("fcfs"))
                .isPresent();
    }

    public static boolean isParallelJob(Setting root) {
        return root.find("service")
                .flatMap(service -> service.find("type"))
                .filter(type -> type.is(PARALLEL_JOB))
                .isPresent();
    }

    public static Solver solver(Setting root) {
        return Key.SOLVER.in(root).map(name -> name.choice(Solver.class)).orElse(Solver.AUTO);
    }

    public static Objective objective(Setting root) {
        return Key.OBJECTIVE.in(root).map(PlanKeys::parseObjective).orElse(Objective.P99);
    }

    public static Objective parseObjective(Setting setting) {
        String what = "mean or a percentile such as p99, from p1 to p99.999";
        String text = setting.text(what).toLowerCase(Locale.ROOT);
        if (text.equals("mean")) {
            return Objective.MEAN;
        }
        double percent = text.matches("p?\\d{1,2}(\\.\\d{1,3})?") ? Double.parseDouble(text.replace("p", "")) : 0;
        if (percent < 1) {
            throw setting.expected(what);
        }
        return new Objective(percent);
    }

    private static double budget(Setting setting) {
        return setting.is("unlimited") ? Plan.NO_BUDGET : setting.share();
    }

    public static Optional<Integer> countUnlessAuto(Setting root, Key key, int most) {
        return unlessAuto(root, key).map(given -> (int) given.number(
                "auto or a whole number from 1 to " + most,
                count -> count >= 1 && count <= most && count == Math.rint(count)));
    }

    private static <E extends Enum<E>> Optional<E> chosen(Setting root, Key key, Class<E> type) {
        var words = new ArrayList<>(Setting.wordsOf(type));
        words.add(AUTO);
        return root.find(key.word())
                .filter(given -> !given.word(words).equals(AUTO))
                .map(given -> given.choice(type));
    }

    private static Optional<Setting> unlessAuto(Setting root, Key key) {
        return root.find(key.word()).filter(given -> !given.is(AUTO));
    }

    private static void warnIf(boolean unused, Setting root, Key key, @Nullable Policy policy, Consumer<String> warn) {
        root.find(key.word())
                .filter(given -> unused)
                .ifPresent(given -> warn.accept(given.where() + ": has no effect under policy "
                        + (policy == null ? AUTO : EnumNames.of(policy))));
    }
}
