package dev.tailcut.model.stochastic;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.commons.rng.UniformRandomProvider;
import org.apache.commons.rng.sampling.distribution.AhrensDieterMarsagliaTsangGammaSampler;
import org.apache.commons.rng.sampling.distribution.ContinuousSampler;
import org.apache.commons.rng.sampling.distribution.ZigguratSampler;

/**
 * The general correlated hyper-Erlang (CHE) distribution. A request draws a class; each of its copies then draws an
 * Erlang branch independently, with that class's weights.
 *
 * <p>With a single class the copies are independent. A class for each branch gives the basic model of Qiu, Pérez,
 * Birke, Chen and Harrison, "Cutting Latency Tail: Analyzing and Validating Replication without Canceling".
 */
public record Che(List<Erlang> branches, List<RequestClass> classes) implements PhaseService {
    /**
     * A class of requests: its share of all requests, and the chance that a copy of such a request takes each branch.
     */
    public record RequestClass(double weight, List<Double> branches) {
        public RequestClass {
            branches = List.copyOf(branches);
        }
    }

    public Che {
        branches = List.copyOf(branches);
        classes = List.copyOf(classes);
    }

    /** Returns a model whose copies draw their branches independently. */
    public static Che independent(List<Erlang> branches, List<Double> weights) {
        return new Che(branches, List.of(new RequestClass(1, weights)));
    }

    /** Returns the basic model, in which all copies of a request take the same branch. */
    public static Che basic(List<Erlang> branches, List<Double> weights) {
        int count = branches.size();
        return new Che(
                branches,
                IntStream.range(0, count)
                        .mapToObj(k -> new RequestClass(
                                weights.get(k),
                                IntStream.range(0, count)
                                        .mapToObj(b -> b == k ? 1.0 : 0.0)
                                        .toList()))
                        .toList());
    }

    public static Che erlang(int shape, double mean) {
        return independent(List.of(Erlang.withMean(shape, mean)), List.of(1.0));
    }

    /**
     * Returns a model of two exponential branches that contribute equally to the mean. {@code scv}, the squared
     * coefficient of variation, must be at least 1.
     */
    public static Che hyperexponential(double mean, double scv) {
        // The rare branch's weight, in a form that avoids catastrophic cancellation when scv is large.
        double slow = 1 / ((scv + 1) * (1 + Math.sqrt((scv - 1) / (scv + 1))));
        return independent(
                List.of(new Erlang(1, 2 * (1 - slow) / mean), new Erlang(1, 2 * slow / mean)), List.of(1 - slow, slow));
    }

    /** Returns the model of requests that are drawn from several models, with the given shares. */
    public static Che mixture(List<Che> models, List<Double> shares) {
        List<Erlang> branches =
                models.stream().flatMap(model -> model.branches.stream()).toList();
        var classes = new ArrayList<RequestClass>();
        int before = 0;
        for (int i = 0; i < models.size(); i++) {
            for (RequestClass own : models.get(i).classes) {
                var weights = new ArrayList<>(Collections.nCopies(branches.size() - own.branches.size(), 0.0));
                weights.addAll(before, own.branches);
                classes.add(new RequestClass(shares.get(i) * own.weight, weights));
            }
            before += models.get(i).branches.size();
        }
        return new Che(branches, classes);
    }

    /** Returns this model with every time multiplied by the factor. */
    public Che scaled(double factor) {
        return new Che(
                branches.stream()
                        .map(branch -> new Erlang(branch.shape(), branch.rate() / factor))
                        .toList(),
                classes);
    }

    /** The chance that a copy of a random request takes the branch. */
    public double branchWeight(int branch) {
        return classes.stream()
                .mapToDouble(kind -> kind.weight() * kind.branches().get(branch))
                .sum();
    }

    @Override
    public int phases() {
        return branches.stream().mapToInt(Erlang::shape).sum();
    }

    @Override
    public int classCount() {
        return classes.size();
    }

    @Override
    public PhaseType phaseType() {
        var generator = new double[phases()][phases()];
        var starts = new double[classes.size()][phases()];
        int phase = 0;
        for (int b = 0; b < branches.size(); b++) {
            for (int k = 0; k < classes.size(); k++) {
                starts[k][phase] = classes.get(k).branches().get(b);
            }
            Erlang branch = branches.get(b);
            for (int left = branch.shape(); left > 0; left--, phase++) {
                generator[phase][phase] = -branch.rate();
                if (left > 1) {
                    generator[phase][phase + 1] = branch.rate();
                }
            }
        }
        return new PhaseType(
                generator, classes.stream().mapToDouble(RequestClass::weight).toArray(), starts);
    }

    /** Returns a model with the same distribution for a single copy, and independent copies. */
    public Che withoutCorrelation() {
        return independent(
                branches,
                IntStream.range(0, branches.size()).mapToObj(this::branchWeight).toList());
    }

    @Override
    public double mean() {
        return IntStream.range(0, branches.size())
                .mapToDouble(b -> branchWeight(b) * branches.get(b).mean())
                .sum();
    }

    /** The correlation between the times of two copies of a request. */
    public double correlation() {
        double together = 0;
        double square = 0;
        for (RequestClass kind : classes) {
            double classMean = 0;
            for (int b = 0; b < branches.size(); b++) {
                Erlang branch = branches.get(b);
                classMean += kind.branches().get(b) * branch.mean();
                square += kind.weight() * kind.branches().get(b) * branch.mean() * (branch.mean() + 1 / branch.rate());
            }
            together += kind.weight() * classMean * classMean;
        }
        return Math.max(0, together - mean() * mean()) / (square - mean() * mean());
    }

    /** Returns the chance that the given number of copies, started together, all take longer than the time. */
    public double survival(double time, int copies) {
        return survival(time, 1, copies);
    }

    @Override
    public Distribution nth(int needed, int copies, int firstBackend) {
        return Distribution.smooth(time -> survival(time, needed, copies), mean());
    }

    @Override
    public boolean isIndependent() {
        return classes.size() == 1;
    }

    private double survival(double time, int needed, int copies) {
        double[] byBranch = branches.stream().mapToDouble(b -> b.survival(time)).toArray();
        double total = 0;
        for (RequestClass kind : classes) {
            double one = 0;
            for (int b = 0; b < byBranch.length; b++) {
                one += kind.branches().get(b) * byBranch[b];
            }
            total += kind.weight() * Distribution.fewerDone(needed, copies, one);
        }
        return total;
    }

    /** Returns a percentile, from 0 to 100, of the fastest of the given number of copies. */
    public double percentile(double percent, int copies) {
        return Percentiles.fromSurvival(time -> survival(time, copies), percent, mean());
    }

    @Override
    public Sampler sampler(UniformRandomProvider random) {
        var classChoice =
                new WeightedChoice(classes.stream().map(RequestClass::weight).toList());
        WeightedChoice[] branchChoices =
                classes.stream().map(k -> new WeightedChoice(k.branches())).toArray(WeightedChoice[]::new);
        ContinuousSampler[] times = branches.stream()
                .map(b -> b.shape() == 1
                        ? ZigguratSampler.Exponential.of(random, b.mean())
                        : AhrensDieterMarsagliaTsangGammaSampler.of(random, b.shape(), 1 / b.rate()))
                .toArray(ContinuousSampler[]::new);
        return Sampler.of(() -> classChoice.draw(random), k -> times[branchChoices[(int) k].draw(random)].sample());
    }
}
