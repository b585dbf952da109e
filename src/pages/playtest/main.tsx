/** @jsxImportSource preact */
import { render } from 'preact';
import '../base.css';

export function mount(): void {
  render(<p>Knockon</p>, document.body);
}
