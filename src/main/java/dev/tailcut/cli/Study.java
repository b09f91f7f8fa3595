package dev.tailcut.cli;

import dev.tailcut.model.fit.ArrivalFit;
import dev.tailcut.model.fit.FitMethod;
import dev.tailcut.model.fit.TraceFit;
import dev.tailcut.model.planning.search.JsonFields;
import dev.tailcut.model.stochastic.Che;
import dev.tailcut.model.stochastic.arrivals.MarkovArrivals;
import dev.tailcut.model.stochastic.arrivals.Poisson;
import dev.tailcut.model.trace.Trace;
import dev.tailcut.offline.report.FileSummary;
import dev.tailcut.offline.report.ServeAdvice;
import dev.tailcut.offline.report.VerdictReport;
import dev.tailcut.offline.scenario.ScenarioWriter;
import dev.tailcut.offline.verdict.Assessment;
import dev.tailcut.offline.verdict.Question;
import dev.tailcut.offline.verdict.Routing;
import dev.tailcut.offline.verdict.Tier;
import dev.tailcut.offline.verdict.Verdict;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A log or a trace that has been read, and what the commands make of it. */
record Study(Trace trace, TraceFit fit, Assessment assessment) {
    static Study of(Trace trace, Tier.Given given, Routing routing, Progress progress) {
        var fit = new TraceFit(trace);
        progress.setStep("finding the services, the kinds and the workers");
        return new Study(trace, fit, new Assessment(trace, fit, given, routing));
    }

    /** The file and the tier that a verdict is for. */
    FileSummary verdictSummary() {
        return new FileSummary(trace, assessment.tier(), assessment.poolCount(), List.of());
    }

    /** The file and the tier that a scenario gets. */
    FileSummary scenarioSummary(List<String> warnings) {
        return new FileSummary(trace, assessment.scenarioTier(), 1, warnings);
    }

    VerdictReport verdict(Question question, ServeAdvice advice, boolean all, Progress progress) {
        progress.setStep("replaying the plans");
        return new VerdictReport(trace, assessment.verdict(question), advice, all);
    }

    /** What the reader should know about the file, about the verdict if there is one, and about a scenario. */
    List<String> notes(@Nullable VerdictReport report, boolean ofScenario) {
        return Stream.of(
                        fit.cautions(),
                        ofScenario ? assessment.scenarioNotes() : List.<String>of(),
                        report == null ? List.<String>of() : report.verdict().caveats())
                .flatMap(List::stream)
                .toList();
    }

    /** The fitted arrivals at the given rate, or Poisson's if the file has none. */
    MarkovArrivals arrivalsAt(double rate) {
        ArrivalFit fitted = fit.arrivals();
        return fitted == null ? new Poisson(rate) : fitted.model().atRate(rate);
    }

    /** The fields of a scenario with one service for all requests. */
    Map<String, @Nullable Object> scenario(Che service) {
        var fields = tierFields();
        fields.put("service", JsonFields.of(service, fit.showsCorrelation()));
        return fields;
    }

    /** The fields of a scenario with all that the file shows: its kinds, and the luck that repeated URLs reveal. */
    Map<String, @Nullable Object> scenario(Progress progress) {
        progress.setStep("fitting");
        if (assessment.kindCount() == 1 && assessment.evidence() != Verdict.Evidence.REPEATED_URLS) {
            return scenario(fit.service(FitMethod.GENERAL, null));
        }
        var fields = tierFields();
        fields.putAll(ScenarioWriter.kinds(assessment.models()));
        return fields;
    }

    private Map<String, @Nullable Object> tierFields() {
        Tier tier = assessment.scenarioTier();
        return JsonFields.object(
                "backends", tier.backends(), "slots", tier.slots(), "arrivals", JsonFields.of(arrivalsAt(tier.rate())));
    }
}
