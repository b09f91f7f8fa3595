package dev.tailcut.offline.report;

import dev.tailcut.model.planning.Formats;
import dev.tailcut.model.planning.Objective;
import dev.tailcut.model.planning.Prediction;
import dev.tailcut.model.planning.search.ForkStrategy;
import dev.tailcut.model.planning.search.JsonFields;
import dev.tailcut.model.planning.search.Scenario;
import dev.tailcut.offline.plot.Plot;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What {@code plan} found for a scenario. */
public final class PlanReport extends PredictionsReport {
    /** Beside one copy and the best plan, the table shows this many of the plans with the lowest objective. */
    private static final int RUNNERS_UP = 3;

    private final boolean all;
    private final Objective objective;
    private final Optional<Prediction.Stable> best;
    private final Optional<ForkStrategy> strategy;

    /** Unless {@code all} is set, the page shows only a few of the candidates. */
    public PlanReport(Scenario scenario, List<Prediction> candidates, boolean all) {
        super(scenario, candidates);
        this.all = all;
        objective = scenario.objective();
        best = scenario.best(candidates);
        strategy = ForkStrategy.of(scenario.workload(), scenario.plans());
    }

    @Override
    public Map<String, @Nullable Object> fields() {
        var fields = JsonFields.object("objective", objective.label());
        fields.putAll(workloadFields());
        fields.put("best", best.map(this::fieldsOf).orElse(null));
        fields.put("gain", best.flatMap(this::gain).orElse(null));
        strategy.ifPresent(rule -> fields.put(
                "strategy",
                JsonFields.object(
                        "fork", rule.fork(), "replicas", rule.replicas(), "mean", rule.mean(), "cost", rule.cost())));
        fields.put("candidates", predictions.stream().map(this::fieldsOf).toList());
        return fields;
    }

    @Override
    public void write(Page page) {
        writeTier(page);
        page.conclusion(best.map(this::advice).orElseGet(this::overload));
        strategy.ifPresent(rule -> page.text(
                "The rule of thumb (Definition 8) gives r=%d fork=%d, estimating a mean of %s at a cost of %s."
                        .formatted(
                                rule.replicas(), rule.fork(), Formats.time(rule.mean()), Formats.time(rule.cost()))));
        best.ifPresent(chosen -> writeKinds(chosen, unreplicated(), page));
        List<Prediction> shown = all ? predictions : few();
        if (shown.isEmpty()) {
            return;
        }
        writeTable(shown, best, page);
        page.aside("r: the most copies of a request. hedge: the extra copies wait for the delay."
                + " idle-only: they take only free slots.");
        page.aside("waits: the requests that queue. cost: backend time for a request."
                + " busy: the share of the slots' time in use.");
        if (shown.size() < predictions.size()) {
            long unstable = predictions.stream()
                    .filter(one -> one instanceof Prediction.Unstable && !shown.contains(one))
                    .count();
            page.aside("--all shows the other " + (predictions.size() - shown.size()) + " plans"
                    + (unstable == 0 ? "." : ", of which the backends cannot keep up with " + unstable + "."));
        }
    }

    @Override
    public List<Plot.Series> series() {
        return tailsOf(
                Stream.concat(unreplicated().stream(), best.stream()).distinct().toList());
    }

    /** One copy, the best plan and the runners-up, in the order of the search. None if no plan is stable. */
    private List<Prediction> few() {
        var kept = new HashSet<Prediction>();
        best.ifPresent(kept::add);
        unreplicated().ifPresent(kept::add);
        predictions.stream()
                .filter(one -> one instanceof Prediction.Stable && !kept.contains(one))
                .sorted(Comparator.comparingDouble(one -> one.score(objective)))
                .limit(RUNNERS_UP)
                .toList()
                .forEach(kept::add);
        return predictions.stream().filter(kept::contains).toList();
    }

    private String overload() {
        Prediction.Unstable nearest = predictions.stream()
                .map(Prediction.Unstable.class::cast)
                .max(Comparator.comparingDouble(Prediction.Unstable::stableBelowLoad))
                .orElseThrow();
        return "No plan is stable at this load: at best the tier is " + stableBelow(nearest) + ". Add backends"
                + (scenario.workload().machines().shared()
                        ? "."
                        : ", or give --slots if each serves more than "
                                + scenario.workload().slots() + " at once.");
    }

    /** The first stable candidate that sends no extra copy. */
    private Optional<Prediction> unreplicated() {
        return predictions.stream()
                .filter(one -> one.plan().replicas() == scenario.workload().needed()
                        && Double.isFinite(one.value(objective))
                        && one.value(objective) > 0)
                .findFirst();
    }

    private String advice(Prediction.Stable chosen) {
        String figure = (objective.label() + " " + Formats.time(chosen.value(objective)) + " "
                        + margin(chosen, objective))
                .strip();
        String verdict = chosen.plan().replicas() > scenario.workload().needed()
                ? gain(chosen)
                        .map(share -> ", " + Formats.percent(Math.abs(share)) + (share < 0 ? " above" : " below")
                                + " that without replication")
                        .orElse("")
                : scenario.plans().budget() == 0
                        ? "; the budget allows no copies"
                        : predictions.size() > 1 ? "; replication gains little or nothing" : "";
        return "Best: " + chosen.plan().label() + ", with " + figure + verdict + ".";
    }

    /** Returns the share of the objective that the plan saves, if an unreplicated plan is a stable candidate. */
    private Optional<Double> gain(Prediction.Stable chosen) {
        return unreplicated().map(one -> 1 - chosen.value(objective) / one.value(objective));
    }
}
