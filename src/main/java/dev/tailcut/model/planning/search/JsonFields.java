package dev.tailcut.model.planning.search;

import dev.tailcut.core.dispatch.EnumNames;
import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.dispatch.Policy;
import dev.tailcut.model.planning.Family;
import dev.tailcut.model.planning.KindPrediction;
import dev.tailcut.model.planning.Latency;
import dev.tailcut.model.planning.Objective;
import dev.tailcut.model.planning.Prediction;
import dev.tailcut.model.simulation.Workload;
import dev.tailcut.model.stochastic.Che;
import dev.tailcut.model.stochastic.ParallelJob;
import dev.tailcut.model.stochastic.Percentiles;
import dev.tailcut.model.stochastic.arrivals.Bursty;
import dev.tailcut.model.stochastic.arrivals.MarkovArrivals;
import dev.tailcut.model.stochastic.arrivals.Poisson;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The public JSON form of plans, predictions and models, which the commands and the admin port share. */
public final class JsonFields {
    private JsonFields() {}

    /** Returns a JSON object with the given alternating names and values, in order. */
    public static Map<String, @Nullable Object> object(@Nullable Object... namesAndValues) {
        var fields = new LinkedHashMap<String, @Nullable Object>();
        for (int i = 0; i < namesAndValues.length; i += 2) {
            fields.put(String.valueOf(namesAndValues[i]), namesAndValues[i + 1]);
        }
        return fields;
    }

    public static Map<String, @Nullable Object> of(Plan plan) {
        return of(plan, plan.delaySeconds());
    }

    /** Returns the fields of a plan with the given delay, since the adaptive hedge has none of its own. */
    public static Map<String, @Nullable Object> of(Plan plan, double delaySeconds) {
        var fields = object(
                "policy",
                EnumNames.of(plan.policy()),
                "replicas",
                plan.replicas(),
                "spares",
                EnumNames.of(plan.spares()));
        if (plan.policy() == Policy.HEDGE) {
            fields.putAll(object("delay", finite(delaySeconds), "adaptive", plan.isAdaptive()));
        }
        if (plan.policy() == Policy.PARTIAL_FORK) {
            fields.put("fork", plan.fork());
        }
        fields.putAll(object(
                "placement",
                EnumNames.of(plan.placement()),
                "queue_order",
                EnumNames.of(plan.queueOrder()),
                "groups",
                plan.groups()));
        if (plan.budget() != Plan.NO_BUDGET) {
            fields.put("budget", plan.budget());
        }
        return fields;
    }

    public static Map<String, @Nullable Object> of(Latency latency, List<Double> percents) {
        return object(
                "mean", finite(latency.mean()),
                "sd", finite(latency.deviation()),
                "percentiles", latency.hasPercentiles() ? byPercent(percents, latency::percentile) : null);
    }

    /** Returns the fields of a prediction, together with those of its plan, or of its busiest kind's. */
    public static Map<String, @Nullable Object> of(Prediction prediction, List<Double> percents) {
        List<KindPrediction> kinds = prediction instanceof Prediction.Stable stable ? stable.kinds() : List.of();
        var fields = planOf(prediction);
        fields.putAll(
                object("solver", EnumNames.of(prediction.basis()), "stable", prediction instanceof Prediction.Stable));
        if (prediction instanceof Prediction.Stable stable) {
            fields.putAll(of(stable.latency(), percents));
            fields.put("wait_probability", finite(stable.waitProbability()));
            if (stable.confidence() != null) {
                fields.put("confidence", intervals(stable, stable.confidence().requests(), percents));
            }
        } else if (prediction instanceof Prediction.Unstable unstable) {
            fields.putAll(object("mean", null, "sd", null, "percentiles", null, "wait_probability", null));
            fields.put("stable_below_load", unstable.stableBelowLoad());
        }
        fields.putAll(object("cost", prediction.cost(), "utilization", prediction.utilization()));
        if (!kinds.isEmpty()) {
            fields.put(
                    "kinds",
                    kinds.stream().map(kind -> of(kind, prediction, percents)).toList());
        }
        return fields;
    }

    /** Returns the fields of a prediction's plan, or of its busiest kind's. */
    private static Map<String, @Nullable Object> planOf(Prediction prediction) {
        int kind = prediction.busiestKind();
        return prediction instanceof Prediction.Stable
                        || prediction.plan().byKind().isEmpty()
                ? of(prediction.plan().forKind(kind), prediction.delaySeconds(kind))
                : of(prediction.plan());
    }

    private static Map<String, @Nullable Object> of(KindPrediction kind, Prediction whole, List<Double> percents) {
        var fields = object("name", kind.kind().name(), "share", kind.kind().share());
        int number = kind.kind().number();
        fields.put("plan", of(whole.plan().forKind(number), whole.delaySeconds(number)));
        fields.putAll(of(kind.latency(), percents));
        fields.put("cost", kind.cost());
        return fields;
    }

    /** Returns the fields of a prediction and its plan, together with what the papers' formulas say of that plan. */
    public static Map<String, @Nullable Object> of(Workload workload, Prediction prediction, List<Double> percents) {
        var fields = of(prediction, percents);
        if (workload.service() instanceof ParallelJob job) {
            fields.put(
                    "reliability",
                    job.onNodes(workload.copies(prediction.plan())).reliability());
        }
        Family family = Family.of(workload, prediction.plan());
        fields.put("family", family.name());
        fields.put(
                "formulas",
                family.formulas(workload, prediction.plan(), percents).stream()
                        .map(one -> object(
                                "of",
                                one.of(),
                                "kind",
                                EnumNames.of(one.basis()),
                                "value",
                                finite(one.value()),
                                "source",
                                one.source()))
                        .toList());
        return fields;
    }

    public static Map<String, @Nullable Object> of(Slo slo, Sizing.Result sizing) {
        var fields = of(sizing.best(), slo);
        fields.putAll(object("without_replication", of(sizing.unreplicated(), slo), "slo", slo.targets()));
        return fields;
    }

    private static Map<String, @Nullable Object> of(Sizing.@Nullable Size size, Slo slo) {
        if (size == null) {
            return object("backends", null, "plan", null, "prediction", null);
        }
        var prediction = of(size.prediction(), slo.percents());
        if (size.reliability() < 1) {
            prediction.put("reliability", size.reliability());
        }
        return object("backends", size.backends(), "plan", planOf(size.prediction()), "prediction", prediction);
    }

    /** Returns the value, or null if it is NaN or infinite, which JSON cannot express. */
    public static @Nullable Double finite(double value) {
        return Double.isFinite(value) ? value : null;
    }

    /** Returns the model in the form of a scenario's {@code service}. */
    public static Map<String, @Nullable Object> of(Che service) {
        return object(
                "type",
                "che",
                "branches",
                service.branches().stream()
                        .map(b -> object("shape", b.shape(), "rate", b.rate()))
                        .toList(),
                "classes",
                service.classes().stream()
                        .map(k -> object("weight", k.weight(), "branches", k.branches()))
                        .toList());
    }

    /** As above, with a mark if the model's copies are independent only because nothing shows otherwise. */
    public static Map<String, @Nullable Object> of(Che service, boolean correlationKnown) {
        var fields = of(service);
        if (!correlationKnown) {
            fields.put("correlation", "unknown");
        }
        return fields;
    }

    /** Returns the process in the form of a scenario's {@code arrivals}. */
    public static Map<String, @Nullable Object> of(MarkovArrivals arrivals) {
        if (arrivals instanceof Poisson) {
            return object("type", "poisson", "rate", arrivals.rate());
        }
        if (arrivals instanceof Bursty bursty) {
            return object("type", "bursty", "rate", bursty.rate(), "scv", bursty.scv(), "decay", bursty.decay());
        }
        return object("type", "map", "d0", arrivals.d0(), "d1", arrivals.d1());
    }

    public static Map<String, Object> byPercent(List<Double> percents, Function<Double, Object> value) {
        var fields = new LinkedHashMap<String, Object>();
        percents.forEach(percent -> fields.put(Percentiles.label(percent), value.apply(percent)));
        return fields;
    }

    private static Map<String, @Nullable Object> intervals(
            Prediction.Stable stable, long requests, List<Double> percents) {
        return object(
                "level",
                0.95,
                "requests",
                requests,
                "mean",
                interval(stable, Objective.MEAN),
                "percentiles",
                byPercent(percents, percent -> interval(stable, new Objective(percent))));
    }

    private static List<Double> interval(Prediction.Stable stable, Objective objective) {
        double value = stable.value(objective);
        return Double.isInfinite(value)
                ? List.of()
                : List.of(Math.max(0, value - stable.margin(objective)), value + stable.margin(objective));
    }
}
