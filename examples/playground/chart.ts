import uPlot from 'uplot';

const AXIS = { stroke: '#929bb0', grid: { stroke: '#232938', width: 1 }, ticks: { show: false } };
/** The room for the title and the legend, which uPlot adds to the height that it is given. */
const TEXT_HEIGHT = 64;

/** A line chart over time that fills its element. */
export function createChart(element: Element, title: string, series: uPlot.Series[]) {
  const size = () => ({ width: element.clientWidth, height: element.clientHeight - TEXT_HEIGHT });
  const plot = new uPlot(
    {
      ...size(),
      title,
      series: [{ label: 'Minute' }, ...series],
      axes: [{ ...AXIS, values: (_plot, times) => times.map((time) => `${time} min`), space: 80 }, AXIS],
      scales: { x: { time: false }, y: { range: (_plot, _min, max) => [0, 1.1 * max || 1] } },
    },
    undefined,
    element as HTMLElement,
  );
  const observer = new ResizeObserver(() => plot.setSize(size()));
  observer.observe(element);

  return {
    /** Each row is a time, and then a value for each series. */
    draw(rows: (number | null)[][]): void {
      plot.setData(plot.series.map((_, column) => rows.map((row) => row[column])) as uPlot.AlignedData);
    },
    destroy(): void {
      observer.disconnect();
      plot.destroy();
    },
  };
}
