package dev.tailcut.offline.plot;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.DoubleFunction;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.Collectors;
import org.apache.commons.text.StringEscapeUtils;

/** A line chart. Points that an axis cannot show, such as the infinite tail of an unstable plan, are left out. */
public record Plot(String title, Axis xAxis, Axis yAxis, List<Series> series) {
    private static final List<String> COLOURS = List.of(
            "#1f2937", "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#7b3294", "#8c510a",
            "#a3a500", "#e7298a", "#01665e", "#999999");
    private static final int LEFT = 84;
    private static final int TOP = 48;
    private static final int BOTTOM = 60;

    /** Room for the half of a tick's label that overhangs the chart. */
    private static final int MARGIN = 44;

    private static final int WIDTH = 620;
    private static final int HEIGHT = 400;
    private static final int LEGEND_WIDTH = 400;
    private static final int LEGEND_LINE = 20;

    public record Point(double x, double y) {}

    /**
     * A line on the chart. Series of the same name share a colour, and a series with a variant, such as "data", is
     * dotted.
     */
    public record Series(String name, String variant, List<Point> points) {}

    /** Returns the series of the share of requests that are slower than each time, down to one in a thousand. */
    public static Series tail(String name, String variant, DoubleUnaryOperator percentile) {
        var points = new ArrayList<Point>();
        for (int step = 0; step <= 90; step++) {
            double slower = Math.min(0.98, Math.pow(10, -step / 30.0));
            points.add(new Point(percentile.applyAsDouble(100 * (1 - slower)), slower));
        }
        return new Series(name, variant, points);
    }

    public static Plot ofTails(String title, String time, DoubleFunction<String> timeFormat, List<Series> tails) {
        DoubleFunction<String> percent =
                share -> new BigDecimal(100 * share, new MathContext(2))
                                .stripTrailingZeros()
                                .toPlainString() + "%";
        return new Plot(
                title, Axis.logarithmic(time, timeFormat), Axis.logarithmic("share that is slower", percent), tails);
    }

    /** A picture that stands alone, with its title and its legend. */
    public String toSvg() {
        int height = TOP + Math.max(HEIGHT + BOTTOM, LEGEND_LINE * (series.size() + 1));
        StringBuilder svg = chart(0, LEFT + WIDTH + LEGEND_WIDTH, height);
        add(svg, "<text x='%d' y='28' font-size='16' font-weight='bold'>%s</text>", LEFT, escape(title));
        for (int i = 0; i < series.size(); i++) {
            int line = TOP + 8 + LEGEND_LINE * i;
            add(svg, "<path %s d='M%d %dh26'/>", stroke(series.get(i)), LEFT + WIDTH + 24, line);
            add(svg, "<text x='%d' y='%d'>%s</text>", LEFT + WIDTH + 58, line + 4, escape(label(series.get(i))));
        }
        return svg.append("</svg>\n").toString();
    }

    /** A figure for a page. Its title and its legend are outside the picture, so that they can wrap on a phone. */
    public String toHtml() {
        var html = new StringBuilder();
        add(html, "<figure class=plot><figcaption>%s</figcaption>", escape(title));
        add(html, "%s</svg><ul>", chart(TOP - MARGIN / 2, LEFT + WIDTH + MARGIN, MARGIN / 2 + HEIGHT + BOTTOM));
        for (Series one : series) {
            add(
                    html,
                    "<li><svg width='30' height='10'><path %s d='M2 5h26'/></svg> %s</li>",
                    stroke(one),
                    escape(label(one)));
        }
        return html.append("</ul></figure>").toString();
    }

    /** Begins a picture of the given part of the canvas, and draws the axes and the lines. */
    private StringBuilder chart(int top, int width, int height) {
        List<Point> all = series.stream().flatMap(one -> visible(one).stream()).toList();
        List<Double> xs = xAxis.ticks(all.stream().mapToDouble(Point::x).summaryStatistics());
        List<Double> ys = yAxis.ticks(all.stream().mapToDouble(Point::y).summaryStatistics());
        var svg = new StringBuilder();
        add(
                svg,
                "<svg xmlns='http://www.w3.org/2000/svg' width='%d' height='%d' viewBox='0 %d %1$d %2$d'",
                width,
                height,
                top);
        add(svg, "     font-family='sans-serif' font-size='13' fill='#1f2937'>");
        add(svg, "<title>%s</title><rect width='100%%' height='100%%' fill='white'/>", escape(title));
        drawAxes(svg, xs, ys);
        for (Series one : series) {
            String points = visible(one).stream()
                    .map(point -> String.format(Locale.ROOT, "%.1f,%.1f", x(point.x(), xs), y(point.y(), ys)))
                    .collect(Collectors.joining(" "));
            add(svg, "<polyline %s points='%s'/>", stroke(one), points);
        }
        return svg;
    }

    private String stroke(Series one) {
        List<String> names = series.stream().map(Series::name).distinct().toList();
        return "fill='none' stroke-linecap='round' stroke='"
                + COLOURS.get(names.indexOf(one.name()) % COLOURS.size())
                + (one.variant().isEmpty() ? "' stroke-width='1.8'" : "' stroke-width='3' stroke-dasharray='0.1 6'");
    }

    private static String label(Series one) {
        return one.name() + (one.variant().isEmpty() ? "" : ", " + one.variant());
    }

    private void drawAxes(StringBuilder svg, List<Double> xs, List<Double> ys) {
        for (double tick : xs) {
            add(svg, "<path stroke='#e5e7eb' d='M%.1f %dv%d'/>", x(tick, xs), TOP, HEIGHT);
            add(
                    svg,
                    "<text class='tick' x='%.1f' y='%d' text-anchor='middle'>%s</text>",
                    x(tick, xs),
                    TOP + HEIGHT + 20,
                    escape(xAxis.format().apply(tick)));
        }
        for (double tick : ys) {
            add(svg, "<path stroke='#e5e7eb' d='M%d %.1fh%d'/>", LEFT, y(tick, ys), WIDTH);
            add(
                    svg,
                    "<text x='%d' y='%.1f' text-anchor='end'>%s</text>",
                    LEFT - 8,
                    y(tick, ys) + 4,
                    escape(yAxis.format().apply(tick)));
        }
        add(
                svg,
                "<text x='%d' y='%d' text-anchor='middle'>%s</text>",
                LEFT + WIDTH / 2,
                TOP + HEIGHT + 44,
                escape(xAxis.title()));
        add(
                svg,
                "<text transform='translate(18 %d) rotate(-90)' text-anchor='middle'>%s</text>",
                TOP + HEIGHT / 2,
                escape(yAxis.title()));
    }

    private List<Point> visible(Series one) {
        return one.points().stream()
                .filter(point -> xAxis.canShow(point.x()) && yAxis.canShow(point.y()))
                .toList();
    }

    private double x(double value, List<Double> ticks) {
        return LEFT + WIDTH * xAxis.position(value, ticks);
    }

    private double y(double value, List<Double> ticks) {
        return TOP + HEIGHT * (1 - yAxis.position(value, ticks));
    }

    private static String escape(String text) {
        return StringEscapeUtils.escapeXml10(text);
    }

    @SuppressWarnings("AnnotateFormatMethod") // The annotation would be a dependency for this one use.
    private static void add(StringBuilder svg, String format, Object... values) {
        svg.append(String.format(Locale.ROOT, format, values)).append('\n');
    }
}
